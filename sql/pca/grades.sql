with listed as (
    select
        generate_subscripts($ratings::varchar[], 1) as position,
        unnest($ratings::varchar[]) as rating,
        unnest($risk_weights::double[]) as risk_weight
)

select
    position,
    rating,
    risk_weight,
    least(risk_weight, 1) as pd
from listed
