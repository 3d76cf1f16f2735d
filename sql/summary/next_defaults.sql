-- One row per cohort month and entity that defaults within the cohort's horizon.
-- The summary and the backtest each supply their `cohort_months`.
with starts as (
    select
        entity_id,
        month
    from default_starts
    union distinct
    select
        entity_id,
        date_trunc('month', default_date)::date as month
    from input.defaults
)

select
    cohorts.cohort as month,
    starts.entity_id,
    min(date_diff('month', cohorts.cohort, starts.month)) as months_to_default
from starts
inner join cohort_months as cohorts
    on
        starts.month > cohorts.cohort
        and starts.month <= cohorts.cohort + to_years(cohorts.horizon_years)
group by cohorts.cohort, starts.entity_id
