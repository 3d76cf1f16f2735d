-- The same per customer, over the facilities that have an update.
with monthly as (
    select
        variants.customer,
        facility_months.month_no,
        min(facility_months.update_rank) as update_rank,
        max(case when facility_months.update_rank is not null then facility_months.days_late end) as days_late,
        exact_sum(case when facility_months.update_rank is not null then facility_months.exposure end) as exposure
    from facility_months
    inner join variants on facility_months.facility = variants.variant
    group by variants.customer, facility_months.month_no
),

followed as (
    select
        *,
        lag(month_no * 1000 + update_rank ignore nulls) over in_order as previous,
        lead(month_no, 1, 999999) over in_order as next_active_month
    from monthly
    window in_order as (partition by customer order by month_no)
)

select
    customer,
    month_no,
    update_rank,
    (previous % 1000)::smallint as previous_rank,
    previous // 1000 < month_no - 1 as after_gap,
    days_late,
    exposure,
    next_active_month
from followed
