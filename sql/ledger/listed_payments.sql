-- One row per instalment's row in `payments`, per receipt, and per credit note or refund of one.
-- A part payment without a date counts on its due date. A credit note is a receipt on its due date, but no cash.
-- `stated_date` is the paid date as the file has it, by which whole files can be passed over.
-- materialized: view
select
    entity_id,
    facility_id,
    payments.due_date,
    payments.amount_due,
    coalesce(payments.issued_date, least(payments.extract_date, schedule_starts.known_date)) as known_date,
    case
        when payments.amount_paid != 0
            then coalesce(payments.paid_date, if(payments.amount_paid < payments.amount_due, payments.due_date, null))
    end as paid_date,
    payments.paid_date as stated_date,
    payments.amount_paid,
    false as is_credit,
    payments.amount_outstanding,
    payments.facility_type,
    payments.funded,
    payments.extract_date,
    date_trunc('month', payments.extract_date)::date as extract_month
from input.payments as payments
left join input.schedule_starts as schedule_starts using (entity_id, facility_id)
where payments.amount_due >= 0
union all by name
select
    entity_id,
    facility_id,
    if(facility_id is null, null, due_date) as due_date,
    paid_date,
    paid_date as stated_date,
    amount_paid,
    false as is_credit
from input.receipts
where amount_paid != 0
union all by name
select
    *,  -- noqa: AM04
    paid_date as stated_date,
    true as is_credit,
    date_trunc('month', extract_date)::date as extract_month
from credit_notes
