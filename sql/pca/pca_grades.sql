-- One row per grade, best first. Paper: table 1, whose PD runs to 150%.
with listed as (
    select
        generate_subscripts($grades, 1) as position,
        unnest($grades) as grade
)

select
    position,
    grade['rating'] as rating,
    grade['risk_weight'] as risk_weight,
    least(grade['risk_weight'], 1) as pd
from listed
