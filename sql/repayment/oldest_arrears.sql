-- The spans of months at whose end an instalment is its facility's oldest unsettled one. They do not overlap, so a
-- facility never has more than a row a month, however many instalments it has missed.
with late as (
    select
        entity_id,
        facility_id,
        due_date,
        if(
            sum(received) < sum(scheduled), date '9999-12-01', max(received_date) filter (where received > 0)
        ) as settled_date
    from movements
    -- A row that clears all it adds within the month changes no month's end.
    where received != scheduled or received_date > last_day(due_date)
    group by entity_id, facility_id, due_date
),

spans as (
    select
        entity_id,
        facility_id,
        due_date,
        date_trunc('month', greatest(due_date, max(settled_date) over (
            partition by entity_id, facility_id order by due_date rows between unbounded preceding and 1 preceding
        )))::date as first_month,
        date_trunc('month', settled_date)::date as until_month
    from late
    where settled_date is not null
)

select
    spans.entity_id,
    spans.facility_id,
    months.month,
    months.month_end - spans.due_date as days_late
from spans
inner join months on spans.first_month <= months.month and spans.until_month > months.month
