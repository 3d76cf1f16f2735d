-- For periods longer than a month: the update of the period's worst month, the latest of them on a tie. month_no
-- becomes the period's first month. A row without a grid is from before the months worked out, and serves only as their
-- past.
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
    union all
    select
        facility_pasts.facility,
        variants.customer,
        facility_pasts.last_period // 1000 as period,
        (999 - facility_pasts.last_period % 1000)::smallint as worst_rank,
        null as worst_grid,
        null as worst_exposure
    from facility_pasts
    inner join variants on facility_pasts.facility = variants.variant
    where facility_pasts.last_period is not null
    union all
    select
        0 as facility,
        customer,
        last_period // 1000 as period,
        (999 - last_period % 1000)::smallint as worst_rank,
        null as worst_grid,
        null as worst_exposure
    from customer_pasts
    where last_period is not null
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
