-- The best grade's lower bound lies below 0 so that it includes a PD of 0.
with grades as (
    select
        unnest($grades::varchar[]) as grade,
        unnest($bounds::double[]) as upper_pd
)

select
    grade,
    row_number() over (order by upper_pd)::integer as position,
    lag(upper_pd, 1, -1) over (order by upper_pd) as lower_pd,
    upper_pd
from grades
