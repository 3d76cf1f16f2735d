-- What a customer in each band gets in each month.
select
    wanted_months.month_no,
    cells.cell,
    cells.bucket as score_band,
    case when cells.points is not null then grids.pd_by_count end as pd_by_count,
    case when cells.points is not null then grids.pd_by_exposure end as pd_by_exposure,
    case when cells.points is not null then grids.pd_one_year end as pd_one_year,
    case
        when cells.points is null then 'no scorecard for its sector, and no default scorecard'
        when grids.cell is null then 'no whole period has ended since the first payment record'
        when grids.updates = 0 then 'no credit update in its score band in the sample window'
    end as reason
from wanted_months
cross join cells
left join grids
    on
        wanted_months.month = grids.month
        and cells.cell = grids.cell
        and grids.facility_type = 'all'
        and grids.period_end is null
where cells.element_no = 0
