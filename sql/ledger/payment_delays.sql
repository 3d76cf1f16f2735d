-- One row per kind of customer, facility type, due date and day of receipt: the amounts matched in the month.
-- What was paid ahead counts on the due date. A row without a day has what fell due.
with paid as (
    select
        entries.entity_id,
        entries.facility_id,
        entries.due_date,
        entries.paid_date,
        entries.amount_paid
    from entries
    anti join spread_receipts using (entity_id)
    where entries.paid_date is not null
    union all
    select
        entity_id,
        facility_id,
        due_date,
        day as paid_date,
        paid_on_day as amount_paid
    from spread_receipts
    where paid_on_day != 0
),

amounts as (
    select
        entity_id,
        instalments.facility_type,
        due_date,
        greatest(paid.paid_date, due_date) as paid_date,
        paid.amount_paid as amount
    from instalments
    inner join paid using (entity_id, facility_id, due_date)
    where instalments.days_late is not null and greatest(paid.paid_date, due_date) >= $month
    union all
    select
        entity_id,
        facility_type,
        due_date,
        null as paid_date,
        amount_due as amount
    from instalments
    where days_late is not null and due_date >= $month
)

select
    $month as month,
    folded(entities.kind) as kind,
    amounts.facility_type,
    amounts.due_date,
    amounts.paid_date,
    sum(amounts.amount::decimal(38, 6)) as amount
from amounts
left join input.entities as entities using (entity_id)
group by all
