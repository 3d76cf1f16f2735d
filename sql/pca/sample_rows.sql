-- One row per version of a statement that a sample may hold, with a column per indicator.
-- materialized: view
select
    indicator_values.* exclude (category, is_usable, known_date),  -- noqa: AM04,RF02
    -- The statements of an entity that is listed late join the samples only from then.
    greatest(indicator_values.known_date, scope_entities.first_month) as known_date,
    scope_entities.default_date,
    coalesce(indicator_values.category, entities.category, 'all') as category
from indicator_values
inner join scope_entities on indicator_values.entity_id = scope_entities.entity_id
left join input.entity_versions as entities
    on
        indicator_values.entity_id = entities.entity_id
        and indicator_values.known_date between entities.holds_from and entities.holds_until
where indicator_values.is_usable and indicator_values.known_date <= (select max(months.month_end) from months)
