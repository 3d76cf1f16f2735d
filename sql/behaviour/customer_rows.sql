-- As `facility_rows`, per customer. One enters in the month in which it starts.
with pasts as (
    select
        customer,
        last_update,
        last_active_month
    from customer_pasts
    where from_month = $month_no or ($is_first and from_month < $month_no)
    union all
    select
        customer,
        last_update,
        last_active_month
    from customer_months
    where month_no = $month_no - 1 and in_scope
    union all
    select
        customer_months.customer,
        customer_months.last_update,
        customer_months.last_active_month
    from customer_months
    semi join customers on customer_months.customer = customers.customer and customers.last_month >= $month_no
    where customer_months.month_no = $month_no - 1 and not customer_months.in_scope
)

select
    variants.customer,
    facility_months.update_rank,
    case when facility_months.update_rank is not null then facility_months.days_late end as days_late,
    case when facility_months.update_rank is not null then facility_months.exposure end as exposure,
    null::integer as last_update,
    facility_months.month_no as last_active_month
from facility_months
inner join variants on facility_months.facility = variants.variant
where facility_months.month_no = $month_no and facility_months.active
union all
select
    customer,
    null as update_rank,
    null as days_late,
    null as exposure,
    last_update,
    last_active_month
from pasts
