-- One row per receipt that is the only word of an instalment of an earlier month: the row as it was while unpaid.
with late as (
    select * from input.payments
    where extract_date is null and amount_paid != 0 and paid_date > last_day(least(due_date, issued_date))
),

others as (
    select payments.*  -- noqa: AM04
    from input.payments as payments
    semi join late using (entity_id, facility_id, due_date)
)

select late.* replace (null::date as paid_date, null::double as amount_paid)  -- noqa: AM04
from late
anti join others
    on
        late.entity_id = others.entity_id
        and late.facility_id = others.facility_id
        and late.due_date = others.due_date
        and late.amount_due <= others.amount_due
        and least(late.due_date, late.issued_date) >= least(others.due_date, others.issued_date)
        and late.paid_date > coalesce(others.paid_date, date '0001-01-01')
