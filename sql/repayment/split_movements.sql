-- The instalments that have several rows, in the form of `movements`. The first row, which gives the amount due, is
-- an unpaid one or else the earliest receipt.
with running as (
    select
        entity_id,
        facility_id,
        due_date,
        paid_date,
        row_number() over so_far as place,
        first_value(amount_due) over so_far as amount_due,
        first_value(tolerance) over so_far as tolerance,
        first_value(facility_type) over so_far as facility_type,
        first_value(amount_outstanding) over so_far as amount_outstanding,
        amount_paid::decimal(38, 6) as paid_now,
        sum(amount_paid::decimal(38, 6)) over so_far as paid_so_far
    from ledger_rows
    where key_hash in (select split_keys.key_hash from split_keys)
    window so_far as (
        partition by entity_id, facility_id, due_date
        order by paid_date asc nulls first, amount_outstanding desc, amount_due desc, facility_type asc, amount_paid asc
        rows unbounded preceding
    )
)

select
    entity_id,
    facility_id,
    facility_type,
    due_date,
    amount_outstanding,
    if(amount_due <= tolerance, due_date, greatest(paid_date, due_date)) as received_date,
    if(place = 1, amount_due, 0)::decimal(38, 6) as scheduled,
    case
        when place > 1 and amount_due - (paid_so_far - paid_now)::double <= tolerance then 0
        when amount_due - paid_so_far::double <= tolerance then amount_due::decimal(38, 6) - (paid_so_far - paid_now)
        else paid_now
    end as received
from running
