-- A row for each month in which an instalment is still live after that in which its row became known.
with spans as (
    select
        facility,
        known_month,
        due_date,
        settled_date,
        first_receipt_date,
        amount_due,
        least(until_month, month_number(settled_date), $last_month) as last_live_month
    from entries
    where settled_date is null or settled_date > known_date
),

spread as (
    select
        facility,
        unnest(generate_series(known_month + 1, last_live_month))::integer as month_no,
        due_date,
        settled_date,
        first_receipt_date,
        amount_due
    from spans
    where last_live_month > known_month
)

select
    facility,
    month_no,
    last_day(month_start(month_no)) as month_end,
    due_date,
    settled_date,
    first_receipt_date,
    amount_due
from spread
order by month_no
