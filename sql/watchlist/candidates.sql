-- One row per month, method and entity that has a PD and is not in default, in the months to compute and those before.
-- materialized: view
select
    pd_summary.month,
    pd_summary.method,
    pd_summary.entity_id,
    pd_summary.pd,
    pd_summary.calibrated_pd,
    pd_summary.grade,
    master_scale.position,
    pd_summary.method_grade,
    pd_summary.percentile
from pd_summary
left join master_scale on pd_summary.grade = master_scale.grade
where pd_summary.percentile is not null
