-- Each period's updates and events per grid and cell, by the score at the end of the month before it. Without a
-- scorecard all lie in cell 0, and `period_moves` has counted them already.
with memberships as (
    select
        customer,
        month_no,
        cell
    from scores
    union all
    select
        customer,
        month_no,
        cell
    from placements
),

counted as (
    select
        period_updates.grid,
        period_updates.month_no,
        memberships.cell,
        is_event(period_updates.previous_rank, period_updates.update_rank, $event_rank) as is_credit_event,
        1 as n,
        period_updates.exposure::decimal(38, 9) as exposure
    from memberships
    inner join period_updates
        on memberships.customer = period_updates.customer and memberships.month_no + 1 = period_updates.month_no
    where $has_scorecard and period_updates.month_no >= $first_month
    union all
    select
        grid,
        month_no,
        0 as cell,
        is_event(previous_rank, update_rank, $event_rank) as is_credit_event,
        n,
        exposure
    from period_moves
    where not $has_scorecard
)

select
    grid,
    month_no as period,
    cell,
    sum(n)::bigint as updates,
    sum(case when is_credit_event then n else 0 end)::bigint as events,
    coalesce(sum(exposure), 0)::varchar::double as update_exposure,
    coalesce(sum(case when is_credit_event then exposure end), 0)::varchar::double as event_exposure
from counted
group by grid, month_no, cell
