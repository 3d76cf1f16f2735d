-- One row per month and risk profile, with the customers at risk that have it.
select
    month,
    profile_id,
    columns('^level_'),
    loan_to_value,
    interest_rate,
    dated_loans,
    attributes,
    curve,
    count(*) filter (is_at_risk) as customers
from profiled_customers
group by all
