-- One row per month and customer with an update.
-- materialized: view
select
    month,
    entity_id,
    days_late
from credit_updates
where facility_id is null
