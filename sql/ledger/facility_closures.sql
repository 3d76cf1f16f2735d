-- One row per facility that was open a month ago and is not now, or that was written off in the month.
-- materialized: view
select
    month,
    entity_id,
    facility_id,
    closed_as,
    last_row_date
from facility_months
where not is_open and (was_open_before or has_write_off and closed_date >= month)
