-- One row per month and entity that is scored, has an open facility or has an override in force.
with sources as (
    select
        month,
        entity_id,
        coalesce(customer_status.in_default, false) or listed_defaults.entity_id is not null as in_default,
        coalesce(model.at_risk, true) or customer_status.in_default is not null as is_exposed,
        model.calibrated_pd as model_pd,
        model.pd_lower as model_lower,
        model.pd_upper as model_upper,
        model.grade as model_grade,
        if(model.calibrated_pd is null, null, model.method) as model_method,
        coalesce(model.reason, 'no method scores it') as model_reason,
        model.basis,
        model.curve,
        model.backtest_use,
        model.statement_pd,
        model.arrears_pd,
        overrides.pd as override_pd,
        overrides.grade as override_grade,
        overrides.reason as override_reason,
        overrides.author as override_author,
        overrides.until_date as override_until
    from model_pds as model
    full join customer_status using (month, entity_id)
    full join overrides_in_force as overrides using (month, entity_id)
    left join listed_defaults using (month, entity_id)
)

select
    month,
    entity_id,
    if(in_default, 1, coalesce(override_pd, model_pd)) as pd,
    case when in_default then 1 when override_pd is null then model_lower end as pd_lower,
    case when in_default then 1 when override_pd is null then model_upper end as pd_upper,
    if(in_default, 'default', coalesce(override_grade, model_grade)) as grade,
    case when in_default then 'default' when override_pd is not null then 'override' else model_method end as method,
    in_default,
    if(not in_default and coalesce(override_pd, model_pd) is null, model_reason, null) as reason,
    model_pd,
    model_grade,
    model_method,
    basis,
    curve,
    override_reason,
    override_author,
    override_until,
    is_exposed and not in_default as at_risk,
    backtest_use,
    statement_pd,
    arrears_pd
from sources
