-- One row per facility, or customer, that had an update a month ago and has none now. Its next update follows that one.
with now as (
    select * from credit_updates
    where month = $month
)

select
    $month as month,
    last_month.entity_id,
    last_month.facility_id,
    last_month.month as update_month,
    last_month.update_rank
from previous.credit_updates as last_month
anti join now on last_month.entity_id = now.entity_id and last_month.facility_id is not distinct from now.facility_id
