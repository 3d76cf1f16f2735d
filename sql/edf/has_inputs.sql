select count(*) > 0 as found
from statements
inner join scope_entities on statements.entity_id = scope_entities.entity_id
where statements.has_ratio
