-- For periods longer than a month: the update of the period's worst month, the latest of them on a tie. month_no
-- becomes the period's first month.
with worst as (
    select
        facility,
        customer,
        month_no - month_no % $period_months::integer as period,
        min(update_rank) as worst_rank,
        arg_max(grid, month_no - update_rank::integer * 1000000) as worst_grid,
        arg_max(exposure, month_no - update_rank::integer * 1000000) as worst_exposure
    from monthly_updates
    group by facility, customer, period
)

select
    worst_grid as grid,
    facility,
    customer,
    period as month_no,
    worst_rank as update_rank,
    lag(worst_rank) over in_order as previous_rank,
    lag(period) over in_order < period - $period_months::integer as after_gap,
    worst_exposure as exposure
from worst
window in_order as (partition by facility, customer order by period)
