-- One row per month, method and entity.
-- materialized: view
select
    month,
    scores.entity_id,
    method,
    scores.pd,
    levels.calibrated_pd,
    levels.grade,
    levels.basis,
    scores.method_grade,
    if(scores.at_risk, levels.percentile, null) as percentile,
    scores.in_default,
    case
        when scores.in_default then 'in default'
        when scores.has_left then 'has left: its exit_date has passed'
        when risk is null then scores.reason
        else levels.reason
    end as reason,
    if(levels.basis = 'method', scores.pd_lower, levels.pd_lower) as pd_lower,
    if(levels.basis = 'method', scores.pd_upper, levels.pd_upper) as pd_upper,
    coalesce(scores.one_year_pd, scores.pd) as one_year_pd,
    scores.curve,
    scores.days_past_due,
    scores.at_risk,
    scores.backtest_use
from current_scores as scores
left join graded_levels as levels using (month, method, is_probability, risk)
