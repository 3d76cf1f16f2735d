-- One row per entity in scope, with a number, and the days of its first default and of its exit: 9999-12-31 if it has
-- none. An exit counts from when the list first told of it.
with exits as (
    select
        entity_id,
        min(greatest(exit_date, holds_from)) as exit_date
    from firm_spells
    where exit_date is not null
    group by entity_id
)

select
    scope_entities.entity_id,
    scope_entities.first_month,
    coalesce(scope_entities.default_date, date '9999-12-31') as default_date,
    coalesce(exits.exit_date, date '9999-12-31') as exit_date,
    row_number() over (order by scope_entities.entity_id) as firm
from scope_entities
left join exits on scope_entities.entity_id = exits.entity_id
