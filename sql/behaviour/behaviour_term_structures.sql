-- One row per month, state of arrears and horizon: what the method gives to the provision.
-- materialized: view
select
    month,
    arrears_state::varchar as curve,
    months_ahead,
    cumulative_pd
from default_curves
