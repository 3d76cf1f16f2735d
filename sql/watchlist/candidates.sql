-- One row per month to compute, method with power and entity at risk.
-- materialized: view
select ranked_entities.*  -- noqa: AM04
from ranked_entities
semi join months using (month)
anti join powerless_methods using (month, method)
