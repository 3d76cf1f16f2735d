-- One row per move between two states, by count and by the balance at the start of the month.
-- A facility that is written off before it was in default rolls to default, and not to closed.
-- One whose status is carried from an older tape makes no move: it makes one when the next tape comes.
with states as (
    select
        if(outcomes.was_in_default, 'default', arrears_band(outcomes.opening.days_past_due)) as from_state,
        case
            when outcomes.has_write_off and not outcomes.was_in_default then 'default'
            when not outcomes.is_running then 'closed'
            when default_spells.month is not null then 'default'
            else arrears_band(outcomes.days_past_due)
        end as to_state,
        outcomes.opening.balance * outcomes.opening.rate as balance
    from facility_outcomes as outcomes
    left join default_spells using (entity_id)
    where outcomes.opening.is_running and (outcomes.status_date >= $month or not outcomes.is_open)
),

moves as (
    select
        from_state,
        to_state,
        count(*) as facilities,
        sum(balance::decimal(38, 6)) as balance
    from states
    group by from_state, to_state
)

select
    $month as month,
    *,
    facilities / sum(facilities) over out_of_state as rate_by_count,
    balance / nullif(sum(balance) over out_of_state, 0) as rate_by_balance
from moves
window out_of_state as (partition by from_state)
