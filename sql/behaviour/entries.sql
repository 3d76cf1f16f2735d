-- One row per ledger row, with its instalment's dates of settlement and first receipt. These may lie in the future:
-- each month compares them with its own end.
select
    facility,
    variant,
    due_date,
    due_date as known_date,
    month_number(due_date) as known_month,
    null::integer as until_month,
    true as active,
    row_stamp(known_month, day(due_date), (due_date - date '0001-01-01') * 1024) as stamp,
    case when settles(0, amount_due) then due_date when settles(received, amount_due) then paid_date end
        as settled_date,
    case when received > 0 then paid_date end as first_receipt_date,
    amount_due,
    amount_outstanding
from ledger
union all
select
    facility,
    variant,
    due_date,
    known_date,
    known_month,
    until_month,
    active,
    stamp,
    settled_date,
    first_receipt_date,
    amount_due,
    amount_outstanding
from split_entries
