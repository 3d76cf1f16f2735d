-- One row per open facility, with the case that gives its loss; none in default or without a PD.
-- materialized: view
select
    staged_facilities.*,  -- noqa: AM04
    cases.case_id
from staged_facilities
left join cases using (method, curve, pd, months_left, horizon_months, interest_rate, amortises)
