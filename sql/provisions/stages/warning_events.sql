-- One row per month and facility with a covenant breach or a watchlist event in the last twelve months.
with events as (
    select
        entity_id,
        facility_id,
        event_date,
        event
    from input.facility_events
    where event in ('covenant_breach', 'watchlist')
    union all
    select
        entity_id,
        facility_id,
        as_of_date as event_date,
        event
    from input.delinquency
    where event in ('covenant_breach', 'watchlist')
)

select
    months.month,
    events.entity_id,
    events.facility_id,
    if(min(events.event) = 'watchlist', 'on the watchlist', 'covenant breach') as warning
from events
inner join months on events.event_date between months.month - interval 11 month and months.month_end
group by all
