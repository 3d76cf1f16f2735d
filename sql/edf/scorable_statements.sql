-- One row per statement that has any of the ratios and belongs to an entity in scope. Without one, nothing is run.
-- materialized: view
select statements.statement_id
from edf_statements as statements
inner join scope_entities on statements.entity_id = scope_entities.entity_id
where statements.known_ratios > 0
