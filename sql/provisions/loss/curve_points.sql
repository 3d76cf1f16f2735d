-- One row per month and point of each method's term structure that a case uses, in that month or the next.
with used as (
    select curve from loss_cases
    union distinct
    select before_curve from loss_cases
)

select
    month,
    method || ' ' || curve as curve,
    months_ahead,
    cumulative_pd
from term_structures
where cumulative_pd is not null and method || ' ' || curve in (select used.curve from used)
