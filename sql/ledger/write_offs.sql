-- One row per month and facility with a write-off. One without an amount takes the whole balance.
-- materialized: view
select
    month,
    entity_id,
    facility_id,
    written_off as amount
from facility_months
where has_write_off
