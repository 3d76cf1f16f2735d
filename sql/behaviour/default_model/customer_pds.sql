-- One row per month and scored customer, with the PDs of its risk profile.
-- materialized: view
select
    profiled_customers.*,  -- noqa: AM04
    profile_pds.pd as model_pd,
    profile_pds.pd_lower,
    profile_pds.pd_upper,
    profile_pds.challenger_pd
from profiled_customers
inner join profile_pds using (month, profile_id)
