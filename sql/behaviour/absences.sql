-- The months, both ends included, in which a customer has been inactive for too long to be scored.
with gaps as (
    select
        customer,
        previous_active_month + $inactive_months::integer + 1 as from_month,
        month_no - 1 as to_month
    from customer_months
    union all
    select
        customer,
        last_active_month + $inactive_months::integer + 1 as from_month,
        $last_month::integer as to_month
    from customer_state
)

select
    customer,
    from_month,
    to_month
from gaps
where from_month <= to_month
