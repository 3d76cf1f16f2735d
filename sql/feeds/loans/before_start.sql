-- One row per facility that is on a tape before its start date.
with early as (
    select
        entity_id,
        facility_id,
        min(first_rows.first_date) as as_of_date,
        min(terms.start_date) as start_date
    from input.first_rows as first_rows
    inner join input.facility_versions as terms using (entity_id, facility_id)
    where first_rows.feed in ('delinquency', 'exposures')
    group by entity_id, facility_id
    having min(first_rows.first_date) < min(terms.start_date)
)

select
    terms.source_file,
    terms.source_line,
    facility_id || ' starts on ' || start_date || ', and is on the tape of ' || early.as_of_date as detail
from early
inner join input.facility_versions as terms using (entity_id, facility_id, start_date)
