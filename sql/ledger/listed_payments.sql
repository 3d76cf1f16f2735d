-- One row per row of `payments` and of `receipts`. A part payment without a date counts on its due date.
-- An instalment is known ahead of its due date only if it was issued, or its facility has started.
-- materialized: view
select
    payments.entity_id,
    payments.facility_id,
    payments.due_date,
    payments.amount_due,
    coalesce(payments.issued_date, facilities.start_date) as known_date,
    case
        when payments.amount_paid != 0
            then coalesce(payments.paid_date, if(payments.amount_paid < payments.amount_due, payments.due_date, null))
    end as paid_date,
    payments.amount_paid,
    payments.amount_outstanding,
    coalesce(payments.facility_type, facilities.facility_type) as facility_type,
    payments.funded,
    payments.extract_date,
    date_trunc('month', payments.extract_date)::date as extract_month
from input.payments as payments
left join input.facilities as facilities using (entity_id, facility_id)
union all by name
select
    entity_id,
    facility_id,
    if(facility_id is null, null, due_date) as due_date,
    paid_date,
    amount_paid
from input.receipts
where amount_paid != 0
