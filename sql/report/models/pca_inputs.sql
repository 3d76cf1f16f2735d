-- One row per month among $months, entity and indicator of that month's formula.
select
    month,
    entity_id,
    indicator as input,
    value,
    null::varchar as category
from pca_contributions
where list_contains($months, month)
