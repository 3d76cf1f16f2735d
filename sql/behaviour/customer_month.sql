-- As `facility_month`, per customer, over the facilities that have an update. A customer is scored while it is
-- `in_scope`: until it has been inactive for too long.
with monthly as (
    select
        customer,
        min(update_rank) as update_rank,
        max(days_late) as days_late,
        exact_sum(exposure) as exposure,
        max(last_update) as previous,
        max(last_active_month) as last_active_month
    from customer_rows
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
    last_active_month,
    coalesce(month_no - last_active_month <= $inactive_months, true) as in_scope
from monthly
