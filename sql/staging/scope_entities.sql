-- One row per entity in a method's scope, with the month from which it is. With `kinds`, those are the entities of
-- these kinds. Without, an entity enters with its first row in `usable_statements`, which the method supplies.
with chosen as (
    select
        entity_id,
        min(holds_from) as first_month
    from input.entity_versions
    where list_contains($lower_kinds::varchar[], folded(kind))
    group by entity_id
    union all
    select
        entity_id,
        date_trunc('month', min(known_date))::date as first_month
    from usable_statements
    where $lower_kinds::varchar[] is null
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
