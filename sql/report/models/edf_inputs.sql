-- One row per month among $months, firm and ratio of that month's one-year model.
select
    edf_ratios.month,
    edf_ratios.entity_id,
    edf_ratios.ratio as input,
    edf_ratios.value,
    null::varchar as category
from edf_ratios
where list_contains($months, edf_ratios.month) and edf_ratios.contribution_1y <> 0
