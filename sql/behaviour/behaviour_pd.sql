-- One row per month, grid, score band, and period or whole window. Paper: "Probability of Default".
-- materialized: view
select
    month,
    facility_type,
    bucket as score_band,
    position,
    period_end,
    updates,
    events,
    update_exposure,
    event_exposure,
    pd_by_count,
    pd_by_exposure,
    pd_one_year,
    out_of_order,
    out_of_order_by_exposure
from grids
where element_no = 0
