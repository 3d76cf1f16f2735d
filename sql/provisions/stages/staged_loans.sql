-- One row per month and open facility, with its stage. It goes back to stage 1 at the third month's end in a row
-- without a cause. An override cannot lift a default or the rule of days past due.
-- materialized: view
with causes as (
    select * from stage_causes
    union all by name
    select * from earlier.stage_causes
),

curing as (
    select distinct
        (causes.month + to_months(later.months))::date as month,
        causes.entity_id,
        causes.facility_id
    from causes
    cross join range(1, 3) as later (months)
),

overrides as (
    select * from loan_overrides
    where kind = 'stage'
),

ruled as (
    select
        risk_rises.*,  -- noqa: AM04
        risk_rises.rowid as loan_no,
        overrides.stage as set_stage,
        case when risk_rises.in_default then 3 when risk_rises.days_past_due > $stage_2_days then 2 else 1 end
            as lowest_stage,
        coalesce(risk_rises.cause, if(curing.month is null, null, 'cure period: a cause in the last two months'))
            as rule
    from risk_rises
    left join curing using (month, entity_id, facility_id)
    left join overrides using (month, entity_id, facility_id)
)

select
    * exclude (set_stage, lowest_stage, rule),  -- noqa: AM04
    greatest(lowest_stage, coalesce(set_stage, if(rule is null, 1, 2))) as stage,
    case
        when set_stage >= lowest_stage and lowest_stage < 3 then 'set by an override'
        else coalesce(rule, 'no significant rise in risk')
    end as stage_reason
from ruled
