select
    wanted_months.month,
    wanted_months.month_no,
    customers.customer,
    customers.entity_id,
    customers.sector
from customers
cross join wanted_months
anti join absences
    on
        customers.customer = absences.customer
        and wanted_months.month_no >= absences.from_month
        and wanted_months.month_no <= absences.to_month
where customers.from_month <= wanted_months.month_no
