-- One row per point of each term structure that the month's cases use.
with used as (
    select distinct
        curve_id,
        method,
        curve
    from cases
)

select
    used.curve_id,
    term_structures.months_ahead,
    term_structures.cumulative_pd
from term_structures
inner join used using (method, curve)
where term_structures.month = $month and term_structures.cumulative_pd is not null
