-- One row per facility whose first dated row in `facilities` is of a later month than its first row in the book.
with firsts as (
    select
        entity_id,
        facility_id,
        min(first_date) as first_date
    from input.first_rows
    where feed in ('payments', 'delinquency', 'exposures')
    group by entity_id, facility_id
),

terms as (
    select
        entity_id,
        facility_id,
        arg_min(valid_from, holds_from) as valid_from,
        min(holds_from) as holds_from,
        arg_min(source_file, holds_from) as source_file,
        arg_min(source_line, holds_from) as source_line
    from input.facility_versions
    group by entity_id, facility_id
    having count(valid_from) = count(*)
)

select
    terms.source_file,
    terms.source_line,
    facility_id || ' has terms from ' || terms.valid_from || ', and rows from ' || firsts.first_date as detail
from terms
inner join firsts using (entity_id, facility_id)
where firsts.first_date < terms.holds_from
