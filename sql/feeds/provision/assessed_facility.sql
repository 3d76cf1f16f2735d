-- The individual assessments that name no facility.
select
    source_file,
    source_line,
    entity_id as detail
from given
where ecl is not null and facility_id is null
