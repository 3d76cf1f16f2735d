-- The months, both ends included, in which a customer has been inactive for too long to be scored.
select
    customer,
    month_no + $inactive_months::integer + 1 as from_month,
    next_active_month - 1 as to_month
from customer_months
where next_active_month - month_no > $inactive_months::integer + 1 and month_no + $inactive_months < $last_month
