-- One row per row of `obligor_pd`, with its PD and grade apart from the economy's cycle. One in default has no grade.
-- Only the behavioural model can take the cycle out; any other PD stands as it is.
-- materialized: view
with profiles as (
    select
        risk_profiles.month,
        risk_profiles.profile_id,
        risk_profiles.long_run_pd,
        master_scale.grade
    from risk_profiles
    inner join master_scale
        on risk_profiles.long_run_pd > master_scale.lower_pd and risk_profiles.long_run_pd <= master_scale.upper_pd
)

select
    month,
    entity_id,
    obligors.method,
    obligors.model_method,
    obligors.basis,
    obligors.reason,
    obligors.method = 'behaviour' and obligors.statement_pd is null and profiles.grade is not null as is_modelled,
    if(is_modelled, profiles.long_run_pd, obligors.pd) as pd,
    case when is_modelled then profiles.grade when not obligors.in_default then obligors.grade end as grade
from obligor_pd as obligors
left join customer_scores using (month, entity_id)
left join profiles using (month, profile_id)
