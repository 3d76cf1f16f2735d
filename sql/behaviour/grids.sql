-- One row per month, grid, cell, and period or whole window: PD = events ÷ updates. A total pools the counts.
-- Paper: "Probability of Default" and "Feedback Loop". A cell is out of order where its PD is no higher than that of
-- the next better points that have a PD; cells with equal points are pooled for that comparison.
with counts as (
    select * from earlier.cell_counts
    union all by name
    select * from cell_counts
),

in_window as (
    select
        windows.month,
        windows.period_end,
        counts.grid,
        counts.cell,
        counts.updates,
        counts.events,
        counts.update_exposure,
        counts.event_exposure
    from windows
    inner join counts on windows.last_month = counts.month
),

month_grids as (
    select
        month,
        grid
    from in_window
    union distinct
    select
        month,
        'all' as grid
    from windows
),

pooled as (
    select
        month_grids.month,
        month_grids.grid,
        cells.cell,
        windows.period_end,
        coalesce(sum(in_window.updates), 0)::bigint as updates,
        coalesce(sum(in_window.events), 0)::bigint as events,
        coalesce(sum(in_window.update_exposure::decimal(38, 6)), 0)::double as update_exposure,
        coalesce(sum(in_window.event_exposure::decimal(38, 6)), 0)::double as event_exposure
    from month_grids
    inner join windows on month_grids.month = windows.month
    cross join cells
    left join in_window
        on
            month_grids.month = in_window.month
            and month_grids.grid = in_window.grid
            and windows.period_end = in_window.period_end
            and cells.cell = in_window.cell
    group by month_grids.month, month_grids.grid, cells.cell, rollup (windows.period_end)
),

rated as (
    select
        pooled.month,
        pooled.grid as facility_type,
        cells.cell,
        cells.element_no,
        cells.scorecard,
        cells.element,
        cells.bucket,
        cells.position,
        cells.points,
        pooled.period_end,
        pooled.updates,
        pooled.events,
        pooled.update_exposure,
        pooled.event_exposure,
        pooled.events / nullif(pooled.updates, 0) as pd_by_count,
        pooled.event_exposure / nullif(pooled.update_exposure, 0) as pd_by_exposure
    from pooled
    inner join cells on pooled.cell = cells.cell
),

levels as (
    select
        month,
        facility_type,
        element_no,
        period_end,
        points,
        sum(events) / nullif(sum(updates), 0) as by_count,
        sum(event_exposure order by cell) / nullif(sum(update_exposure order by cell), 0) as by_exposure
    from rated
    where points is not null
    group by month, facility_type, element_no, period_end, points
),

better as (
    select
        *,
        lag(by_count ignore nulls) over downwards as better_by_count,
        lag(by_exposure ignore nulls) over downwards as better_by_exposure
    from levels
    window downwards as (partition by month, facility_type, element_no, period_end order by points desc)
)

select
    rated.*,
    case
        when $period_months = 12 then rated.pd_by_count else 1 - pow(1 - rated.pd_by_count, 12 / $period_months)
    end as pd_one_year,
    rated.pd_by_count <= coalesce(better.better_by_count, -1) as out_of_order,
    rated.pd_by_exposure <= coalesce(better.better_by_exposure, -1) as out_of_order_by_exposure
from rated
left join better
    on
        rated.month = better.month
        and rated.facility_type = better.facility_type
        and rated.element_no = better.element_no
        and rated.period_end is not distinct from better.period_end
        and rated.points = better.points
