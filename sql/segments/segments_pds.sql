-- One row per month and bank: what the method gives to the summary.
-- materialized: view
select
    month,
    entity_id,
    pd,
    segment_class::varchar as method_grade,
    reason
from segment_ranks
