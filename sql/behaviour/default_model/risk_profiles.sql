-- One row per month and risk profile, with its PDs.
-- materialized: view
select *  -- noqa: AM04, RF02
from month_profiles
inner join profile_pds using (month, profile_id)
