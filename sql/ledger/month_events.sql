-- One row per month and facility with an event, or with its start or closing in `facilities`.
-- A tape repeats its status in every row, so its restructurings and closings are kept apart from the single events.
with events as (
    select
        entity_id,
        facility_id,
        event_date,
        event,
        amount,
        false as is_on_tape
    from input.facility_events
    union all by name
    select
        entity_id,
        facility_id,
        as_of_date as event_date,
        event,
        true as is_on_tape
    from tape_rows
    where event is not null
    union all by name
    select
        entity_id,
        facility_id,
        greatest(start_date, holds_from, $start_month) as event_date,
        'started' as event
    from listed_terms
    where
        start_date is not null
        and coalesce(closed_date >= $start_month, true)
        and event_date <= holds_until
        and event_date < (select first_tape.month from first_tape)
    union all by name
    select
        entity_id,
        facility_id,
        greatest(closed_date, holds_from) as event_date,
        'listed as closed' as event
    from listed_terms
    where closed_date <= holds_until
)

select
    date_trunc('month', event_date)::date as month,
    entity_id,
    facility_id,
    bool_or(event not in ('listed as closed', 'cured', 'watchlist', 'recovery')) as can_open,
    bool_or(event = 'started') as has_started,
    bool_or(event = 'covenant_breach') as has_breach,
    bool_or(event = 'default') as has_default,
    max(event_date) filter (event = 'default' and not is_on_tape) as default_date,
    max(event_date) filter (event = 'cured') as cured_date,
    max(event_date) filter (event = 'restructured' and not is_on_tape) as restructured_date,
    min(event_date) filter (event = 'closed' and not is_on_tape) as closed_date,
    min(event_date) filter (event = 'restructured' and is_on_tape) as tape_restructured_date,
    min(event_date) filter (event = 'closed' and is_on_tape) as tape_closed_date,
    arg_max(event, event_date) filter (is_on_tape) as tape_event,
    max(event_date) filter (is_on_tape) as tape_event_date,
    round(sum(amount) filter (event = 'write_off'), 6) as write_off_amount,
    bool_or(event = 'write_off' and amount is null) as writes_off_all,
    -- A write-off that is undone within its month is none.
    case
        when write_off_amount != 0 or writes_off_all or not bool_or(event = 'write_off' and amount < 0)
            then max(event_date) filter (event = 'write_off')
    end as write_off_date
from events
where event_date between $first_month and $last_day
group by month, entity_id, facility_id
