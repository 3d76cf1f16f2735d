-- One row per distinct set of inputs to the loss formula; there are fewer than facilities.
with distinct_cases as (
    select distinct
        method,
        curve,
        pd,
        months_left,
        horizon_months,
        interest_rate,
        amortises
    from staged_facilities
    where stage < 3 and pd is not null
)

select
    row_number() over () as case_id,
    dense_rank() over (order by method, curve) as curve_id,
    *
from distinct_cases
