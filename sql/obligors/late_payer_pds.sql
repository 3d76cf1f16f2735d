-- One row per month and entity that is rated by its statements and also pays late. Either can bring it down, so
-- PD = 1 − (1 − statement_pd) × (1 − arrears_pd). Up to `arrears_prevail_days`, the arrears add only the part of the
-- behavioural PD that is above a prompt payer's.
with late as (
    select * from ranked_pds
    where rates_borrowers and place > 1 and days_past_due > 0 and calibrated_pd is not null
    qualify place = min(place) over (partition by month, entity_id)
),

prompt as (
    select
        month,
        method,
        median(pd_summary.calibrated_pd) as pd
    from pd_summary
    semi join late using (month, method)
    where pd_summary.days_past_due = 0 and pd_summary.at_risk
    group by month, method
),

parts as (
    select
        month,
        entity_id,
        if(late.days_past_due > $arrears_prevail_days, 0, coalesce(prompt.pd, 0)) as counted_already,
        rated.calibrated_pd as statement_pd,
        greatest(late.calibrated_pd - counted_already, 0) as arrears_pd,
        1 - (1 - statement_pd) * (1 - arrears_pd) as pd,
        1 - (1 - rated.pd_lower) * (1 - greatest(late.pd_lower - counted_already, 0)) as pd_lower,
        1 - (1 - rated.pd_upper) * (1 - greatest(late.pd_upper - counted_already, 0)) as pd_upper,
        if(arrears_pd > statement_pd, late.method, rated.method) as method,
        if(arrears_pd > statement_pd, late.curve, rated.curve) as curve
    from late
    left join prompt using (month, method)
    inner join ranked_pds as rated using (month, entity_id)
    where rated.place = 1 and not rated.rates_borrowers and rated.calibrated_pd is not null
)

select
    parts.*,  -- noqa: AM04
    master_scale.grade
from parts
inner join master_scale on parts.pd > master_scale.lower_pd and parts.pd <= master_scale.upper_pd
