select
    wanted_months.month,
    wanted_months.month_no,
    customers.customer,
    customers.entity_id,
    customers.sector,
    customer_months.days_late
from customer_months
inner join wanted_months on customer_months.month_no = wanted_months.month_no
inner join customers on customer_months.customer = customers.customer
where customer_months.in_scope
