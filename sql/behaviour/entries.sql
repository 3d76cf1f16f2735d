-- One row per ledger row, with its instalment's dates of settlement and first receipt. These may lie in the future:
-- each month compares them with its own end.
select
    ledger.facility,
    ledger.variant,
    ledger.due_date,
    month_number(ledger.due_date) as known_month,
    null::integer as until_month,
    row_stamp(known_month, day(ledger.due_date), (ledger.due_date - date '0001-01-01') * 1024) as stamp,
    case
        when settles(0, ledger.amount_due) then ledger.due_date
        when settles(ledger.received, ledger.amount_due) then ledger.paid_date
    end as settled_date,
    case when ledger.received > 0 then ledger.paid_date end as first_receipt_date,
    ledger.amount_due,
    ledger.amount_outstanding
from ledger
anti join split_instalments
    on ledger.facility = split_instalments.facility and ledger.due_date = split_instalments.due_date
union all
select
    facility,
    variant,
    due_date,
    known_month,
    until_month,
    stamp,
    settled_date,
    first_receipt_date,
    amount_due,
    amount_outstanding
from split_entries
