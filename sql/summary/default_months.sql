-- One row per month in which an entity defaults. A default in the feed counts for every method. Arrears and write-offs
-- count for a method that rates borrowers, and only in the months that have them.
select
    entity_id,
    date_trunc('month', min(default_date))::date as month,
    true as is_for_every_method
from input.defaults
group by entity_id
union distinct
select
    entity_id,
    month,
    false as is_for_every_method
from customer_scores
where days_late > $default_days_late
union distinct
select
    entity_id,
    date_trunc('month', event_date)::date as month,
    false as is_for_every_method
from input.facility_events
where event = 'write_off'
