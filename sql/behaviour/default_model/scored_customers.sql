-- One row per month and scored customer, with its history and score: the months in hand and the twelve before.
-- materialized: view
select
    payment_history.*,  -- noqa: AM04
    scores.scorecard,
    scores.statement_date,
    scores.score,
    coalesce(scores.cell, 0) as cell
from payment_history
left join scores using (month, entity_id)
union all by name
select
    month,
    entity_id,
    is_at_risk,
    in_default,
    days_past_due,
    worst_days_late_3m,
    worst_days_late_6m,
    worst_days_late_12m,
    late_months_12m,
    months_on_book,
    limit_used,
    score
from earlier.customer_scores
where month >= $first_month - interval 12 month
