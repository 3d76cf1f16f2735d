-- One row per facility, and per customer, with an update in the month. Paper: "Credit Update" and "Credit Event".
-- A customer's update is the most severe of its facilities', with the sum of their exposures.
-- An event is an update more severe than the latest earlier one, and no milder than `event_rank`.
with updates as (
    select * from facility_updates
    union all by name
    select
        entity_id,
        min(update_rank) as update_rank,
        max(days_late) as days_late,
        round(sum(amount_outstanding), 6) as amount_outstanding
    from facility_updates
    group by entity_id
),

matched as materialized (
    select
        updates.*,  -- noqa: AM04
        last_month.month as previous_month,
        last_month.update_rank as previous_rank
    from updates
    left join previous.credit_updates as last_month
        on updates.entity_id = last_month.entity_id and updates.facility_id is not distinct from last_month.facility_id
),

resumed as (
    select
        paused.entity_id,
        paused.facility_id,
        max(paused.update_month) as month,
        arg_max(paused.update_rank, paused.month) as update_rank
    from earlier.paused_updates as paused
    inner join matched
        on paused.entity_id = matched.entity_id and paused.facility_id is not distinct from matched.facility_id
    where matched.previous_month is null
    group by paused.entity_id, paused.facility_id
)

select
    $month as month,
    if(matched.facility_id is null, 'customer', 'facility') as level,
    matched.entity_id,
    matched.facility_id,
    matched.facility_type,
    matched.funded,
    matched.update_rank,
    coalesce(matched.previous_rank, resumed.update_rank) as previous_rank,
    coalesce(matched.previous_month, resumed.month) as previous_month,
    matched.days_late,
    matched.amount_outstanding,
    coalesce(matched.update_rank < coalesce(matched.previous_rank, resumed.update_rank), false)
    and matched.update_rank <= $mildest_event_rank as is_credit_event
from matched
left join resumed
    on matched.entity_id = resumed.entity_id and matched.facility_id is not distinct from resumed.facility_id
