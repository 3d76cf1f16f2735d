-- One row per unpaid instalment that falls due after the month of the last receipt, in files without an extract date.
with last_receipt as (
    select
        greatest(
            (select max(payments.paid_date) from input.payments as payments),
            (select max(receipts.paid_date) from input.receipts as receipts)
        ) as paid_date
)

select
    payments.source_file,
    payments.source_line,
    format('due on {}, and no receipt is later than {}', payments.due_date, last_receipt.paid_date) as detail
from input.payments as payments
inner join last_receipt on payments.due_date > last_day(last_receipt.paid_date)
where payments.extract_date is null and payments.paid_date is null
