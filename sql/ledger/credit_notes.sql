-- One row per credit note, and per refund of one. It pays its own facility if that has had an instalment.
-- One with a number of its own pays the customer's oldest instalment.
with notes as (
    select * from input.payments
    where amount_due < 0
),

billed as (
    select
        entity_id,
        facility_id,
        min(least(payments.due_date, payments.issued_date)) as first_date
    from input.payments as payments
    semi join notes using (entity_id, facility_id)
    where payments.amount_due >= 0
    group by entity_id, facility_id
),

amounts as (
    select
        entity_id,
        facility_id,
        due_date,
        extract_date,
        due_date as paid_date,
        -min(amount_due) as amount_paid
    from notes
    group by entity_id, facility_id, due_date, extract_date
    union all
    select
        entity_id,
        facility_id,
        due_date,
        extract_date,
        greatest(due_date, paid_date) as paid_date,
        amount_paid
    from notes
    where paid_date is not null and amount_paid < 0
)

select
    entity_id,
    if(billed.first_date <= last_day(amounts.due_date), facility_id, null) as facility_id,
    amounts.paid_date,
    amounts.amount_paid,
    amounts.extract_date
from amounts
left join billed using (entity_id, facility_id)
qualify
    amounts.extract_date is null
    or amounts.extract_date = max(amounts.extract_date) over (
        partition by entity_id, amounts.facility_id, last_day(amounts.extract_date)
    )
