-- One row per month and customer at risk in it, of the latest cohorts whose year has ended: whether it defaulted.
-- materialized: view
with defaults as (
    select
        entity_id,
        default_date
    from customer_status
    where in_default
    union distinct
    select
        entity_id,
        default_date
    from input.defaults
)

select
    cohorts.month,
    cohorts.entity_id,
    exists(
        select 1 from defaults
        where
            defaults.entity_id = cohorts.entity_id
            and date_diff('month', cohorts.month, defaults.default_date) between 1 and 12
    ) as outcome
from customer_scores as cohorts
where cohorts.is_at_risk and date_diff('month', cohorts.month, $last_day) between 12 and 11 + $window_months
