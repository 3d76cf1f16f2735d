-- One row per cohort month and entity that defaults within the five years after it.
select
    cohort_months.month,
    default_starts.entity_id,
    min(date_diff('month', cohort_months.month, default_starts.month)) as months_to_default
from default_starts
inner join cohort_months
    on default_starts.month > cohort_months.month and default_starts.month <= cohort_months.month + interval 5 year
group by cohort_months.month, default_starts.entity_id
