-- One row per entity and month at whose end the feed `defaults` has it in default: from default_date until cured_date.
with spells as (
    select
        entity_id,
        date_trunc('month', default_date) as first_month,
        least(date_trunc('month', cured_date) - interval 1 month, $last_day) as last_month
    from input.defaults
)

select distinct
    entity_id,
    unnest(generate_series(first_month, last_month, interval 1 month))::date as month
from spells
