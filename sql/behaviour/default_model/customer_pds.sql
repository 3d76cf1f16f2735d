-- One row per month and scored customer, with the PDs of its risk profile.
-- materialized: view
select
    risk_profiles.*,  -- noqa: AM04
    profile_pds.model_id,
    profile_pds.pd as model_pd,
    profile_pds.pd_lower,
    profile_pds.pd_upper,
    profile_pds.challenger_model_id,
    profile_pds.challenger_pd
from risk_profiles
inner join profile_pds
    using (
        month, level_days_past_due, level_worst_days_late_3m, level_worst_days_late_6m, level_worst_days_late_12m,
        level_late_months_12m, level_months_on_book, level_limit_used, level_score
    )
where month >= $first_month
