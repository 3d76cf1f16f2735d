-- One row per month and scored customer, with its band's total over the sample window. Paper: "Probability of Default".
-- materialized: view
with bands as (
    select
        months.month,
        cells.cell,
        cells.bucket as score_band,
        if(cells.points is null, null, grids.pd_by_count) as pd_by_count,
        if(cells.points is null, null, grids.pd_by_exposure) as pd_by_exposure,
        if(cells.points is null, null, grids.pd_one_year) as pd_one_year,
        case
            when cells.points is null then 'no scorecard for its sector, and no default scorecard'
            when grids.cell is null then 'no whole period has ended since the first payment record'
            when grids.updates = 0 then 'no credit update in its score band in the sample window'
        end as reason
    from months
    cross join cells
    left join grids
        on
            months.month = grids.month
            and cells.cell = grids.cell
            and grids.facility_type = 'all'
            and grids.period_end is null
    where cells.element_no = 0
)

select
    customer_pds.*,  -- noqa: AM04
    bands.score_band,
    bands.pd_by_count,
    bands.pd_by_exposure,
    bands.pd_one_year,
    customer_updates.days_late,
    bands.reason,
    customer_pds.level_days_past_due as arrears_state,
    if(customer_pds.in_default, 1, customer_pds.model_pd) as default_pd,
    if(customer_pds.in_default, 1, customer_pds.pd_lower) as default_pd_lower,
    if(customer_pds.in_default, 1, customer_pds.pd_upper) as default_pd_upper
from customer_pds
left join customer_updates using (month, entity_id)
inner join bands using (month, cell)
