-- One row per month and facility type, with the movement of its provision in five lines.
with parts as (
    select
        *,
        exchange_rates + passing_of_time + lgd + outlook + model_changes + borrower_risk + stage_change + judgement
            as remeasured
    from movement_totals
),

totals as (
    select
        month,
        facility_type,
        sum(opening) as opening,
        sum(if(ecl_line in ('new_loans', 'drawings'), balance, 0)) as new_loans,
        sum(if(ecl_line = 'repayments', balance, 0)) as repayments,
        sum(if(from_stage = to_stage, 0, remeasured)) as stage_moves,
        sum(if(from_stage = to_stage, remeasured, 0)) as pd_changes,
        sum(write_offs + unexplained_exits + if(ecl_line in ('write_offs', 'unexplained_exits'), balance, 0))
            as write_offs
    from parts
    group by month, facility_type
)

select
    *,
    opening + new_loans + repayments + stage_moves + pd_changes + write_offs as closing
from totals
