-- One row per month and rated entity: what the method gives to the summary.
-- materialized: view
select
    month,
    entity_id,
    pd,
    rating as method_grade,
    reason
from pca_ratings
