-- For each cohort and method, the entities that default after it, and how many months after: up to a year for
-- behaviour, five for the others. A default is the next one for every cohort since the default before.
with kinds as (
    select distinct
        entity_id,
        month,
        'behaviour' as method,
        12 as horizon
    from default_months
    union all
    select
        entity_id,
        month,
        unnest(['segments', 'pca', 'edf']) as method,
        60 as horizon
    from default_months
    where is_for_every_method
),

reaches as (
    select
        entity_id,
        month,
        method,
        least(horizon, date_diff('month', lag(month) over (partition by entity_id, method order by month), month))
            as reach
    from kinds
),

spread as (
    select
        entity_id,
        method,
        month as default_month,
        unnest(generate_series(1, reach))::integer as months_to_default
    from reaches
),

cohorts as (
    select
        month,
        year(month) * 12 + month(month) as month_number
    from unnest($cohorts::date[]) as listed (month)
)

select
    cohorts.month,
    spread.entity_id,
    spread.method,
    spread.months_to_default
from spread
inner join cohorts
    on year(spread.default_month) * 12 + month(spread.default_month) - spread.months_to_default = cohorts.month_number
