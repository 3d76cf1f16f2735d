-- One row per month, method and entity at risk that has a PD to test. Beside the methods there are `final`, every
-- obligor's final PD, where that is more than one method's; `override`; and `overridden`, the models' PDs for the same.
-- A month that an early release signed has no at_risk or one_year_pd.
-- materialized: view
with of_obligors as (
    select
        month,
        'final' as method,
        entity_id,
        pd,
        grade,
        if(method = 'override', 'tested', backtest_use) as backtest_use
    from obligor_pd
    where at_risk and month in (select mixed_months.month from mixed_months)
    union all
    select
        month,
        'override' as method,
        entity_id,
        pd,
        grade,
        'tested' as backtest_use
    from obligor_pd
    where at_risk and method = 'override'
    union all
    select
        month,
        'overridden' as method,
        entity_id,
        model_pd as pd,
        model_grade as grade,
        -- The comparison needs the same obligors on both sides.
        if(backtest_use = 'tested', 'tested', 'in_sample') as backtest_use
    from obligor_pd
    where at_risk and method = 'override'
)

select
    month,
    method,
    entity_id,
    coalesce(one_year_pd, pd) as pd,
    calibrated_pd,
    if(basis = 'method', calibrated_pd, coalesce(one_year_pd, pd)) as risk,
    grade,
    method_grade,
    backtest_use = 'in_sample' as is_in_sample
from pd_summary
where
    coalesce(at_risk, not in_default)
    and coalesce(calibrated_pd, pd) is not null
    and backtest_use is distinct from 'left_out'
union all
select
    month,
    method,
    entity_id,
    null as pd,
    pd as calibrated_pd,
    pd as risk,
    grade,
    grade as method_grade,
    backtest_use = 'in_sample' as is_in_sample
from of_obligors
where pd is not null and backtest_use <> 'left_out'
