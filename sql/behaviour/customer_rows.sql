-- As `facility_rows`, per customer: its active facilities, and its state.
select
    variants.customer,
    facility_months.update_rank,
    case when facility_months.update_rank is not null then facility_months.days_late end as days_late,
    case when facility_months.update_rank is not null then facility_months.exposure end as exposure,
    null::integer as last_update,
    facility_months.month_no as last_active_month
from facility_months
inner join variants on facility_months.facility = variants.variant
where facility_months.month_no = $month_no
union all
select
    customer,
    null as update_rank,
    null as days_late,
    null as exposure,
    last_update,
    last_active_month
from customer_state
