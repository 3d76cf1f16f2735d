-- One row per cohort month and entity that defaults within the cohort's horizon.
select
    cohorts.cohort as month,
    default_starts.entity_id,
    min(date_diff('month', cohorts.cohort, default_starts.month)) as months_to_default
from default_starts
inner join cohort_months as cohorts
    on
        default_starts.month > cohorts.cohort
        and default_starts.month <= cohorts.cohort + to_years(cohorts.horizon_years)
group by cohorts.cohort, default_starts.entity_id
