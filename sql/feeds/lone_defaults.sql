-- One row per default of an entity that has no statement, loan or market value.
select
    defaults.source_file,
    defaults.source_line,
    defaults.entity_id as detail
from input.defaults as defaults
anti join input.statements using (entity_id)
anti join input.market using (entity_id)
anti join input.facilities using (entity_id)
anti join input.exposures using (entity_id)
anti join input.delinquency using (entity_id)
anti join input.payments using (entity_id)
