-- The customers to be scored in the month: those that have started, and have not been inactive for too long.
select
    customer_month.customer,
    customer_month.month_no,
    customer_month.update_rank,
    customer_month.previous_rank,
    customer_month.after_gap,
    customer_month.days_late,
    customer_month.exposure
from customer_month
inner join customers on customer_month.customer = customers.customer
where
    customer_month.month_no - coalesce(customer_month.last_active_month, customer_month.month_no) <= $inactive_months
    and customers.from_month <= customer_month.month_no
