-- One row per month and customer that is scored in it, with how it has paid so far.
-- A customer is scored until `inactive_months` after it last had an open facility.
-- materialized: view
select
    month,
    entity_id,
    in_default,
    is_at_risk,
    days_past_due,
    worst_days_late_3m,
    worst_days_late_6m,
    worst_days_late_12m,
    late_months_12m,
    date_diff('month', late_month, history_month)::integer as months_since_late,
    date_diff('month', start_month, history_month)::integer as months_on_book,
    limit_used
from borrowers
where date_diff('month', active_month, month) <= $inactive_months
union all by name
select
    month,
    entity_id,
    false as in_default,
    false as is_at_risk
from prospects
