-- One row per entity and month at whose end the feed `defaults` has it in default: from default_date until cured_date.
with spells as (
    select
        entity_id,
        default_date,
        unnest(generate_series(
            date_trunc('month', default_date),
            least(date_trunc('month', cured_date) - interval 1 month, list_max($months::date[])),
            interval 1 month
        ))::date as month
    from input.defaults
)

select
    month,
    entity_id,
    min(default_date) as default_date
from spells
group by month, entity_id
