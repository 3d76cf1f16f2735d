-- One row per statement that brings its entity into scope where `kinds` is not set. Every statement does, so that an
-- entity that no model fits keeps a row with the reason.
-- materialized: view
select
    entity_id,
    known_date
from statement_versions
