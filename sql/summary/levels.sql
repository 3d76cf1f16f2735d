-- One row per month, method and distinct risk. Entities with the same risk share all that follows.
select
    month,
    method,
    is_probability,
    risk,
    count(*) filter (at_risk) as entities
from current_scores
where risk is not null
group by month, method, is_probability, risk
