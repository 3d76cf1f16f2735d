-- Each facility in one month. update_rank is NULL where no rule was met; `facility_pasts` explains `last_update`.
with monthly as (
    select
        facility,
        bool_or(active) as active,
        min(update_rank) as update_rank,
        max(days_late) as days_late,
        exact_sum(amount_due) as amount_due,
        arg_max(amount_outstanding, stamp) as balance,
        max(last_update) as previous
    from facility_rows
    group by facility
)

select
    facility,
    $month_no::integer as month_no,
    active,
    update_rank,
    (999 - previous % 1000)::smallint as previous_rank,
    previous // 1000 < month_no - 1 as after_gap,
    days_late,
    greatest(coalesce(balance, amount_due), 0) as exposure,
    balance,
    coalesce(month_no * 1000 + 999 - update_rank, previous) as last_update
from monthly
