select entities.entity_id
from input.entities as entities
inner join ledger_options on list_contains(ledger_options.kinds, lower(entities.kind))
