-- The input rows behind a customer's updates, as they stood at the month's end: instalments that fell due in the month
-- or were still open in it, statuses and events.
select
    facility_id,
    due_date as date,
    format('{:.2f} due, ', amount_due)
    || if(paid_date <= $month_end, format('{:.2f} paid on {}', amount_paid, paid_date), 'unpaid') as input,
    source_file || ', line ' || source_line as source
from input.payments
where entity_id = $entity and due_date <= $month_end
qualify
    due_date >= $month
    or coalesce(sum(amount_paid) filter (paid_date < $month) over (partition by facility_id, due_date), 0)
    < amount_due - 0.005
union all
select
    facility_id,
    as_of_date as date,
    days_past_due || ' days past due' as input,
    source_file || ', line ' || source_line as source
from input.delinquency
where entity_id = $entity and as_of_date between $month and $month_end
union all
select
    facility_id,
    event_date as date,
    replace(event, '_', ' ') as input,
    source_file || ', line ' || source_line as source
from input.facility_events
where entity_id = $entity and event_date between $month and $month_end
order by date, facility_id, source
