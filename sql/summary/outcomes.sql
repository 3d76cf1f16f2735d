-- For each cohort and method, the entities that default in the five years after it, and how many months after.
with cohorts as (
    select unnest($cohorts::date[]) as month
),

methods as (
    select unnest(['segments', 'behaviour', 'pca', 'edf']) as method
),

first_defaults as (
    select
        cohorts.month,
        default_months.entity_id,
        default_months.is_for_every_method,
        min(date_diff('month', cohorts.month, default_months.month)) as months_to_default
    from default_months
    inner join cohorts
        on
            default_months.month > cohorts.month
            and default_months.month <= cohorts.month + to_years(if(default_months.is_for_every_method, 5, 1))
    group by cohorts.month, default_months.entity_id, default_months.is_for_every_method
)

select
    first_defaults.month,
    first_defaults.entity_id,
    methods.method,
    min(first_defaults.months_to_default) as months_to_default
from first_defaults
inner join methods on first_defaults.is_for_every_method or methods.method = 'behaviour'
group by first_defaults.month, first_defaults.entity_id, methods.method
