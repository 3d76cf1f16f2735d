-- One row per month and facility with a write-off, or the undoing of one.
-- materialized: view
select
    month,
    entity_id,
    facility_id,
    written_off as amount
from facility_incidents
where has_write_off or written_off < 0
