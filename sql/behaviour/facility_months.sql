-- One row per facility and active month; update_rank is NULL where no rule was met. Rows before `first_month` serve
-- only as the past of later ones.
with seen as (
    select
        facility,
        month_no,
        active,
        update_rank,
        days_late,
        amount_due,
        amount_outstanding,
        stamp
    from observations
    where month_no >= $first_month
    union all
    select
        facility,
        month_no,
        true as active,
        update_rank,
        null as days_late,
        null as amount_due,
        last_balance as amount_outstanding,
        0 as stamp
    from earlier_observations
),

monthly as (
    select
        facility,
        month_no,
        bool_or(active) as active,
        min(update_rank) as update_rank,
        max(days_late) as days_late,
        exact_sum(amount_due) as amount_due,
        arg_max(amount_outstanding, stamp) as balance
    from seen
    group by facility, month_no
),

followed as (
    select
        facility,
        month_no,
        active,
        update_rank,
        days_late,
        lag(month_no * 1000 + update_rank ignore nulls) over so_far as previous,
        greatest(coalesce(last_value(balance ignore nulls) over so_far, amount_due), 0) as exposure
    from monthly
    window so_far as (partition by facility order by month_no rows unbounded preceding)
)

select
    facility,
    month_no,
    update_rank,
    (previous % 1000)::smallint as previous_rank,
    previous // 1000 < month_no - 1 as after_gap,
    days_late,
    exposure
from followed
where active
