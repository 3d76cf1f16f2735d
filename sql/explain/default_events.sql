-- One row per event that started or prolonged the entity's default, with where it was read.
-- A restructuring counts from a year before the default.
select
    events.event,
    events.event_date,
    events.facility_id,
    events.source_file,
    events.source_line
from input.facility_events as events
inner join customer_status using (entity_id)
where
    entity_id = $entity
    and customer_status.month = $month
    and events.event_date <= $month_end
    and (
        events.event in ('write_off', 'default')
        and events.event_date >= date_trunc('month', customer_status.default_date)
        or events.event = 'restructured' and events.event_date > customer_status.default_date - interval 1 year
    )
order by events.event_date, events.facility_id, events.event
