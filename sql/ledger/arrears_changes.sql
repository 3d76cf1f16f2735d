-- One row per change in a facility's arrears during the month, for the EBA's clock; the day before it has the opening.
-- A tape shows only the last arrears. They count from the day on which they began, and are material if of unknown size.
-- materialized: view
with live as (
    select * from instalments
    where days_late is not null
),

changes as (
    select
        entity_id,
        facility_id,
        due_date as day,
        amount_due - if(due_date < $month, amount_paid, 0) as amount
    from live
    union all
    select
        entity_id,
        facility_id,
        unnest([$month - 1, paid_date]) as day,
        unnest([if(due_date < $month, amount, 0), -amount]) as amount
    from matched_receipts
    union all
    select
        entity_id,
        facility_id,
        $month_end as day,
        -cleared as amount
    from live
    where cleared > 0
)

select
    entity_id,
    greatest(changes.day, $month - 1) as day,
    changes.amount * outcomes.rate as amount,
    if(outcomes.is_new, changes.day, null) as first_day
from changes
inner join facility_outcomes as outcomes using (entity_id, facility_id)
union all
select
    entity_id,
    greatest(tape_date - tape_days, $month - 1) as day,
    coalesce(tape_arrears * rate, 1e30) as amount,
    if(is_new or tape_arrears is null, tape_date - tape_days, null) as first_day
from facility_outcomes
where is_open and tape_days > 0 and unpaid is null
