-- A row per ledger row: what it adds to the amount due, and what it takes off again on `received_date`. An early
-- receipt counts on the due date. The receipt that settles an instalment clears exactly what is left of it, so an
-- overpayment covers nothing else. A row without a receipt takes off 0.
select
    entity_id,
    facility_id,
    facility_type,
    due_date,
    amount_outstanding,
    if(amount_due <= tolerance, due_date, greatest(paid_date, due_date)) as received_date,
    amount_due::decimal(38, 6) as scheduled,
    if(amount_due - amount_paid <= tolerance, amount_due, amount_paid)::decimal(38, 6) as received
from ledger_rows
where
    not exists (
        select 1 from split_keys
        where split_keys.key_hash = ledger_rows.key_hash
    )
union all
select
    entity_id,
    facility_id,
    facility_type,
    due_date,
    amount_outstanding,
    received_date,
    scheduled,
    received
from split_movements
