-- One row per month and scored entity: its PD by the method that comes first, and what late payments add to that.
-- materialized: view
with outranked as (
    select * from ranked_pds
    where place > 1
),

first_pds as (
    select pd_summary.*  -- noqa: AM04
    from pd_summary
    anti join outranked using (month, entity_id, method)
)

select
    month,
    entity_id,
    coalesce(late.method, first_pds.method) as method,
    coalesce(late.pd, first_pds.calibrated_pd) as calibrated_pd,
    coalesce(late.pd_lower, first_pds.pd_lower) as pd_lower,
    coalesce(late.pd_upper, first_pds.pd_upper) as pd_upper,
    coalesce(late.grade, first_pds.grade) as grade,
    if(late.pd is null, first_pds.curve, late.curve) as curve,
    late.statement_pd,
    late.arrears_pd,
    first_pds.basis,
    first_pds.at_risk,
    first_pds.reason,
    first_pds.backtest_use
from first_pds
left join late_payer_pds as late using (month, entity_id)
