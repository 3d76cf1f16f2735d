-- One row per cohort month and entity that defaults within the five years after it.
select
    cohort_months.month,
    default_months.entity_id,
    kinds.rates_borrowers,
    min(date_diff('month', cohort_months.month, default_months.month)) as months_to_default
from default_months
inner join cohort_months on date_diff('month', cohort_months.month, default_months.month) between 1 and 60
inner join (values (true), (false)) as kinds (rates_borrowers)
    on kinds.rates_borrowers or default_months.is_for_every_method
group by cohort_months.month, default_months.entity_id, kinds.rates_borrowers
