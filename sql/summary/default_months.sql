-- The months in which an entity defaults. A default in the feed lasts for ever and counts for every method. Arrears and
-- write-offs count for behaviour alone, and only in the months that have them. A month may be listed twice.
select
    entity_id,
    date_trunc('month', min(default_date))::date as month,
    true as is_for_every_method
from input.defaults
group by entity_id
union all
select
    entity_id,
    month,
    false as is_for_every_method
from customer_scores
where days_late > $days_late
union all
select
    entity_id,
    date_trunc('month', event_date)::date as month,
    false as is_for_every_method
from input.facility_events
where event = 'write_off'
