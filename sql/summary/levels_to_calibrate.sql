-- One row per month, method and distinct PD that is not yet a probability of default.
select
    levels.month,
    levels.method,
    levels.pd,
    obstacles.obstacle
from levels
left join obstacles on levels.month = obstacles.month and levels.method = obstacles.method
where not levels.is_probability
