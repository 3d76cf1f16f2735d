-- One row per month and customer: what the method gives to the summary.
-- materialized: view
select
    month,
    customer_scores.entity_id,
    customer_scores.pd_by_count as pd,
    customer_scores.pd_one_year as one_year_pd,
    customer_scores.score_band as method_grade,
    customer_scores.reason,
    customer_scores.default_pd as calibrated_pd,
    customer_scores.default_pd_lower as pd_lower,
    customer_scores.default_pd_upper as pd_upper,
    customer_scores.arrears_state::varchar as curve,
    coalesce(month < behaviour_models.scorecard_learnt_until, false) as is_in_sample
from customer_scores
-- Every scored month has a model, but after an inner join DuckDB would expect too few rows.
left join behaviour_models using (month)
