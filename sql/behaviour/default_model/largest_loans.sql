-- One row per month and customer with an open facility, with the one that has the largest balance.
-- materialized: view
select
    month,
    entity_id,
    arg_max(facility_id, (coalesce(balance, 0), facility_id)) as facility_id
from facility_status
where month >= $first_month
group by month, entity_id
