-- One row per row of `obligor_pd`, with its PD and grade apart from the economy's cycle. One in default has no grade.
-- Only the behavioural model can take the cycle out; any other PD stands as it is.
-- materialized: view
with pds as (
    select
        month,
        entity_id,
        obligor_pd.method,
        obligor_pd.model_method,
        obligor_pd.basis,
        obligor_pd.reason,
        obligor_pd.in_default,
        coalesce(
            if(obligor_pd.method = 'behaviour' and obligor_pd.statement_pd is null, risk_profiles.long_run_pd, null),
            obligor_pd.pd
        ) as pd
    from obligor_pd
    left join customer_scores using (month, entity_id)
    left join risk_profiles using (month, profile_id)
),

-- Many obligors share a PD, and each PD is graded once.
levels as (
    select pd from obligor_pd
    union distinct
    select long_run_pd as pd from risk_profiles
),

graded as (
    select
        levels.pd,
        master_scale.grade
    from levels
    inner join master_scale on levels.pd > master_scale.lower_pd and levels.pd <= master_scale.upper_pd
)

select
    pds.*,  -- noqa: AM04
    if(pds.in_default, null, graded.grade) as grade
from pds
left join graded using (pd)
