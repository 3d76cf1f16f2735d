-- One row per statement that has any required indicator. An entity enters the method's scope with its first.
-- materialized: view
select
    entity_id,
    known_date
from indicator_values
where is_usable
