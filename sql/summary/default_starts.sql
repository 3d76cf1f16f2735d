-- One row per entity and month in which a default of it began, by the ledger or by the feed `defaults`.
-- materialized: view
select
    entity_id,
    min(month) as month
from customer_status
where in_default
group by entity_id, default_date
union distinct
select
    entity_id,
    date_trunc('month', default_date)::date as month
from input.defaults
