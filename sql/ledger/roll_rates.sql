-- One row per month and move between two states, by count and by the balance at the start of the month.
-- A facility that is written off before it was in default rolls to default, and not to closed.
with opening as (
    select
        (month + interval 1 month)::date as month,
        entity_id,
        facility_id,
        state,
        balance
    from roll_states
    where is_running
),

moves as (
    select
        month,
        opening.state as from_state,
        if(closing.has_defaulted and opening.state != 'default', 'default', coalesce(closing.state, 'closed'))
            as to_state,
        count(*) as facilities,
        sum(opening.balance::decimal(38, 6)) as balance
    from opening
    left join roll_states as closing using (month, entity_id, facility_id)
    where month <= $last_day
    group by all
)

select
    *,
    facilities / sum(facilities) over out_of_state as rate_by_count,
    balance / nullif(sum(balance) over out_of_state, 0) as rate_by_balance
from moves
window out_of_state as (partition by month, from_state)
