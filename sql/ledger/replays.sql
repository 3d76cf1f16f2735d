-- One row per month and customer whose instalments and receipts are all matched again, from the first one on.
-- A reversal calls for that, since it undoes earlier matches. So do a write-off that is undone, and a new snapshot.
select
    extracts.month,
    listed_payments.entity_id
from listed_payments
inner join extracts on date_trunc('month', listed_payments.paid_date) = extracts.month
where listed_payments.amount_paid < 0 and coalesce(listed_payments.extract_month = extracts.extract_month, true)
union distinct
select
    month,
    entity_id
from month_events
where write_off_amount < 0
union distinct
select
    extracts.month,
    payments.entity_id
from input.payments as payments
inner join extracts on date_trunc('month', payments.extract_date) = extracts.month
where extracts.is_replacement and payments.extract_date is not null
