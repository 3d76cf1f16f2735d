-- The rows of `payments` in scope. `key_hash` only finds the instalments that may have several rows, cheaply: a
-- collision sends a row the slower way and changes nothing.
select
    payments.entity_id,
    payments.facility_id,
    payments.due_date,
    payments.paid_date,
    payments.amount_due,
    payments.amount_outstanding,
    payments.facility_type,
    ledger_options.tolerance + payments.amount_due * 1e-15 as tolerance,
    if(payments.paid_date is null, 0, coalesce(payments.amount_paid, 0)) as amount_paid,
    hash(payments.entity_id, payments.facility_id, payments.due_date) as key_hash
from input.payments as payments
cross join ledger_options
where
    payments.due_date <= ledger_options.last_day
    and (ledger_options.takes_all or payments.entity_id in (select chosen_entities.entity_id from chosen_entities))
