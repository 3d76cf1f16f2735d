-- One row per month and scored customer, with its history and score.
-- materialized: view
select
    payment_history.*,  -- noqa: AM04
    scores.scorecard,
    scores.statement_date,
    scores.score,
    coalesce(scores.cell, 0) as cell
from payment_history
left join scorecard_totals as scores using (month, entity_id)
