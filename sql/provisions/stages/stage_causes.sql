-- One row per month and facility with a cause to be outside stage 1.
select
    month,
    entity_id,
    facility_id
from risk_rises
where cause is not null
