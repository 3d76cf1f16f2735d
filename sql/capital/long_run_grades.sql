-- One row per row of `obligor_pd`, with its PD and grade apart from the economy's cycle. One in default has no grade.
-- Only the behavioural model can take the cycle out; any other PD stands as it is.
-- materialized: view
with profiles as (
    select
        risk_profiles.month,
        risk_profiles.profile_id,
        risk_profiles.long_run_pd as pd,
        master_scale.grade
    from risk_profiles
    inner join master_scale
        on risk_profiles.long_run_pd > master_scale.lower_pd and risk_profiles.long_run_pd <= master_scale.upper_pd
)

select
    month,
    entity_id,
    obligor_pd.method,
    obligor_pd.model_method,
    obligor_pd.basis,
    obligor_pd.reason,
    obligor_pd.method = 'behaviour' and obligor_pd.statement_pd is null and profiles.pd is not null as is_modelled,
    if(is_modelled, profiles.pd, obligor_pd.pd) as pd,
    case when is_modelled then profiles.grade when not obligor_pd.in_default then obligor_pd.grade end as grade
from obligor_pd
left join customer_scores using (month, entity_id)
left join profiles using (month, profile_id)
