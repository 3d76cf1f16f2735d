-- One row per facility, or customer, and month with an update. Paper: "Credit Event".
-- An event is an update more severe than the latest earlier one, and no milder than `event_rank`.
with updates as (
    select * from facility_updates
    union all by name
    select * from customer_updates
    union all by name
    select
        entity_id,
        facility_id,
        max(month) as month,
        arg_max(update_rank, month) as update_rank
    from earlier.credit_updates
    group by entity_id, facility_id
)

select
    month,
    if(facility_id is null, 'customer', 'facility') as level,
    entity_id,
    facility_id,
    facility_type,
    funded,
    update_rank,
    lag(update_rank) over history as previous_rank,
    lag(month) over history as previous_month,
    days_late,
    amount_outstanding,
    coalesce(update_rank < previous_rank and update_rank <= $mildest_event_rank, false) as is_credit_event
from updates
window history as (partition by entity_id, facility_id order by month)
qualify month >= $first_month
