-- One row per grade. A PD has the grade with lower_pd < PD <= upper_pd.
-- The best grade's lower bound lies below 0 so that it includes a PD of 0.
with grades as (
    select
        scale.entry['key'] as grade,
        scale.entry['value']::double as upper_pd
    from unnest($master_scale) as scale (entry)
)

select
    grade,
    row_number() over (order by upper_pd)::integer as position,
    lag(upper_pd, 1, -1) over (order by upper_pd) as lower_pd,
    upper_pd
from grades
