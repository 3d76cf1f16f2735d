-- Each facility in one month, from what the month saw and what `facility_state` holds of the months before. update_rank
-- is NULL where no rule was met. `last_update` is packed as in `facility_pasts`.
with seen as (
    select
        facility,
        active,
        update_rank,
        days_late,
        amount_due,
        amount_outstanding,
        stamp,
        null::integer as last_update
    from observations
    where known_date between $first_day and $last_day
    union all
    select
        facility,
        false as active,
        null as update_rank,
        null as days_late,
        null as amount_due,
        balance as amount_outstanding,
        0 as stamp,
        last_update
    from facility_state
),

monthly as (
    select
        facility,
        bool_or(active) as active,
        min(update_rank) as update_rank,
        max(days_late) as days_late,
        exact_sum(amount_due) as amount_due,
        arg_max(amount_outstanding, stamp) as balance,
        max(last_update) as previous
    from seen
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
