-- One row per month and customer: what the method gives to the summary.
-- materialized: view
select
    month,
    entity_id,
    pd_by_count as pd,
    pd_one_year as one_year_pd,
    score_band as method_grade,
    reason
from customer_scores
