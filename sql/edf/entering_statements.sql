-- One row per statement that brings its entity into scope where `kinds` is not set.
-- materialized: view
select
    entity_id,
    known_date
from edf_statements
where is_of_a_bank
