-- Per entity and year, the cohorts within twelve months of which it defaults: a bit per month, January's the lowest.
-- `is_behaviour` tells behaviour's defaults from the other methods'. The macro `defaulted` reads a bit.
with kinds as (
    select
        entity_id,
        month,
        true as is_behaviour
    from default_months
    union all
    select
        entity_id,
        month,
        false as is_behaviour
    from default_months
    where is_for_every_method
),

reached as (
    select
        entity_id,
        is_behaviour,
        year(month) as cohort_year,
        (1 << (month(month) - 1)) - 1 as cohorts
    from kinds
    union all
    select
        entity_id,
        is_behaviour,
        year(month) - 1 as cohort_year,
        4096 - (1 << (month(month) - 1)) as cohorts
    from kinds
)

select
    entity_id,
    is_behaviour,
    cohort_year,
    bit_or(cohorts) as cohorts
from reached
where cohorts > 0 and list_contains($years::bigint[], cohort_year)
group by entity_id, is_behaviour, cohort_year
