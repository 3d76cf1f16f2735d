-- One row per month and facility with an event, or with its start or closing in `facilities`.
-- A tape repeats its status each month, so its closing, write-off and restructuring count only the first time.
with events as (
    select
        entity_id,
        facility_id,
        event_date,
        event,
        amount
    from input.facility_events
    union all by name
    select
        entity_id,
        facility_id,
        as_of_date as event_date,
        event
    from input.delinquency
    where event is not null
    qualify
        event in ('default', 'covenant_breach')
        or as_of_date = min(as_of_date) over (partition by entity_id, facility_id, event)
    union all by name
    select
        entity_id,
        facility_id,
        greatest(start_date, $start_month) as event_date,
        'started' as event
    from input.facilities
    where start_date is not null and coalesce(closed_date >= $start_month, true)
)

select
    date_trunc('month', event_date)::date as month,
    entity_id,
    facility_id,
    bool_or(event = 'started') as has_started,
    bool_or(event = 'covenant_breach') as has_breach,
    bool_or(event = 'default') as has_default,
    max(event_date) filter (event = 'restructured') as restructured_date,
    min(event_date) filter (event = 'closed') as closed_date,
    max(event_date) filter (event = 'write_off') as write_off_date,
    round(sum(amount) filter (event = 'write_off'), 6) as write_off_amount,
    bool_or(event = 'write_off' and amount is null) as writes_off_all
from events
where event_date between $first_month and $last_day
group by all
