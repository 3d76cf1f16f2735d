-- One row per month, method and distinct PD that is not yet a probability of default.
select
    month,
    method,
    levels.risk as pd,
    obstacles.obstacle
from levels
left join obstacles using (month, method)
where not levels.is_probability
