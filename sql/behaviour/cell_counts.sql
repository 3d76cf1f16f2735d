-- One row per period, grid and cell: its updates and events, by the score at the end of the month before the period.
-- Paper: "Probability of Default". Without a scorecard everyone is in cell 0.
with memberships as (
    select
        month,
        entity_id,
        cell
    from scorecard_totals
    union all
    select
        month,
        entity_id,
        cell
    from placements
)

select
    period_updates.month,
    if(period_updates.facility_id is null, 'all', portfolio_name(period_updates.facility_type)) as grid,
    coalesce(memberships.cell, 0) as cell,
    count(*) as updates,
    count(*) filter (period_updates.is_credit_event) as events,
    sum(period_updates.amount_outstanding::decimal(38, 6))::double as update_exposure,
    sum(if(period_updates.is_credit_event, period_updates.amount_outstanding, 0)::decimal(38, 6))::double
        as event_exposure
from period_updates
left join memberships
    on
        period_updates.entity_id = memberships.entity_id
        and period_updates.month = (memberships.month + to_months($period_months))::date
group by all
