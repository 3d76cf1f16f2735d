-- One row per month, method and entity at risk that has a PD, in the months to compute and those before.
-- `risk` is the method's own probability of default where it gives one, else its paper's PD.
-- materialized: view
select
    month,
    method,
    entity_id,
    pd,
    calibrated_pd,
    if(basis = 'method', calibrated_pd, pd) as risk,
    basis,
    grade,
    method_grade,
    percentile,
    days_past_due
from pd_summary
where percentile is not null
