-- One row per month, grid, bucket of an element, and period or whole window. Paper: "Feedback Loop".
-- materialized: view
select
    month,
    facility_type,
    scorecard,
    element,
    bucket,
    position,
    points,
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
where element_no > 0
