-- One row per month, grid and element, with its cells' totals as lists. A customer without a score has no points.
select
    grids.month,
    grids.facility_type,
    grids.scorecard,
    grids.element,
    cells.included,
    cells.weight,
    list(grids.points order by grids.cell) as points,
    list(grids.updates order by grids.cell) as updates,
    list(grids.events order by grids.cell) as events,
    count(*) filter (where grids.out_of_order) as buckets_out_of_order
from grids
inner join cells on grids.cell = cells.cell
where grids.period_end is null and grids.points is not null and $has_scorecards
group by all
