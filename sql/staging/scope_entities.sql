-- One row per entity in a method's scope, with the month from which it is. With `kinds`, those are the entities of
-- these kinds. Without, an entity enters with its first row in `usable_statements`, a step of the method's own.
with chosen as (
    select
        entity_id,
        date '0001-01-01' as first_month
    from input.entities
    where list_contains(list_transform($kinds::varchar[], lambda wanted: lower(wanted)), lower(kind))
    union all
    select
        entity_id,
        date_trunc('month', min(known_date))::date as first_month
    from usable_statements
    where $kinds::varchar[] is null
    group by entity_id
),

first_defaults as (
    select
        entity_id,
        min(default_date) as default_date
    from input.defaults
    group by entity_id
)

select
    chosen.entity_id,
    chosen.first_month,
    first_defaults.default_date,
    $statement_max_age_months::integer as max_age_months
from chosen
left join first_defaults on chosen.entity_id = first_defaults.entity_id
