-- One row per override that begins and ends between two months' ends.
select
    source_file,
    source_line,
    entity_id || ', from ' || from_date || ' until ' || until_date as detail
from input.overrides
where until_date < last_day(from_date)
