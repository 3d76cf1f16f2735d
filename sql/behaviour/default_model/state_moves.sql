-- One row per month and move between two states of the Markov chain, by customers that have borrowed.
-- A state is a level of days past due. -2 stands for no open facility, and -1 for default.
with states as (
    select
        month,
        entity_id,
        case when in_default then -1 when is_at_risk then level_days_past_due else -2 end as state
    from risk_profiles
    where days_past_due is not null and month >= $first_month - interval 1 month
)

select
    later.month,
    sooner.state as from_state,
    later.state as to_state,
    count(*) as n
from states as sooner
inner join states as later
    on sooner.entity_id = later.entity_id and (sooner.month + interval 1 month)::date = later.month
where sooner.state != -1
group by all
