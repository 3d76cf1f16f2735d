-- One row per month and obligor that is not in default, with its PD and grade apart from the economy's cycle. Only the
-- behavioural model can take the cycle out; any other PD stands as it is.
with pds as (
    select
        month,
        entity_id,
        obligor_pd.method = 'override' as is_overridden,
        coalesce(
            if(obligor_pd.method = 'behaviour' and obligor_pd.statement_pd is null, risk_profiles.long_run_pd, null),
            obligor_pd.pd
        ) as pd
    from obligor_pd
    left join customer_scores using (month, entity_id)
    left join risk_profiles using (month, profile_id)
    where not obligor_pd.in_default
)

select
    pds.*,  -- noqa: AM04
    master_scale.grade
from pds
inner join master_scale on pds.pd > master_scale.lower_pd and pds.pd <= master_scale.upper_pd
