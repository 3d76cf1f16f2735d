-- One row per month and obligor, with what its loss is computed from. Where the behavioural model alone gives the PD,
-- the loss follows that model's own chances. Any other PD is spread over its method's term structure, if there is one.
-- materialized: view
with rated as (
    select
        month,
        entity_id,
        method_pds.method,
        method_pds.previous_model_pd,
        method_pds.method_grade
    from method_pds
    inner join obligor_pd using (month, entity_id)
    where not method_pds.rates_borrowers and method_pds.method = obligor_pd.model_method and month >= $first_month
)

select
    month,
    entity_id,
    obligors.pd,
    obligors.in_default,
    obligors.grade,
    obligors.reason,
    obligors.method = 'override' as is_overridden,
    if(obligors.method = obligors.model_method and obligors.statement_pd is null, obligors.method, null) as pd_method,
    scores.profile_id,
    coalesce(pd_method = 'behaviour' and profiles.base_pd is not null, false) as is_modelled,
    case
        when is_modelled then 'behaviour: ' || profiles.curve
        when obligors.method in ('override', 'default') then 'constant'
        else coalesce(obligors.method || ' ' || obligors.curve, 'constant')
    end as curve,
    if(is_modelled, profiles.base_pd, obligors.pd) as base_pd,
    if(is_modelled, profiles.repayment_rate, 0) as repayment_rate,
    -- The model's PD by statements, whatever arrears and overrides make of it.
    rated.method as rated_method,
    coalesce(obligors.statement_pd, if(rated.method is null, null, obligors.model_pd)) as rated_pd,
    rated.previous_model_pd,
    if(obligors.basis = 'method', null, rated.method_grade) as rated_class
from obligor_pd as obligors
left join customer_scores as scores using (month, entity_id)
left join risk_profiles as profiles using (month, profile_id)
left join rated using (month, entity_id)
where month >= $first_month
