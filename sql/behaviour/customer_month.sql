-- As `facility_month`, per customer, over the facilities that have an update.
with seen as (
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
),

monthly as (
    select
        customer,
        min(update_rank) as update_rank,
        max(days_late) as days_late,
        exact_sum(exposure) as exposure,
        max(last_update) as previous,
        max(last_active_month) as last_active_month
    from seen
    group by customer
)

select
    customer,
    $month_no::integer as month_no,
    update_rank,
    (999 - previous % 1000)::smallint as previous_rank,
    previous // 1000 < month_no - 1 as after_gap,
    days_late,
    exposure,
    coalesce(month_no * 1000 + 999 - update_rank, previous) as last_update,
    last_active_month
from monthly
