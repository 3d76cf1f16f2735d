-- One row per month and grade: its totals over all monthly cohorts whose year has ended.
with outcomes as (
    select
        month,
        grade,
        obligors as obligor_cohorts,
        defaults as cohort_defaults
    from grade_outcomes
    union all by name
    select * from earlier.grade_default_rates
)

select
    months.month,
    outcomes.grade,
    sum(outcomes.obligor_cohorts) as obligor_cohorts,
    sum(outcomes.cohort_defaults) as cohort_defaults,
    sum(outcomes.cohort_defaults) / sum(outcomes.obligor_cohorts) as default_rate
from months
inner join outcomes on months.month >= outcomes.month
group by months.month, outcomes.grade
