-- One row per dated feed and entity or facility in it, with the dates of its first rows.
select
    feed,
    entity_id,
    facility_id,
    min(first_date) as first_date,
    min(first_extract) as first_extract,
    min(first_due) as first_due,
    min(first_balance) as first_balance
from dated_rows
group by feed, entity_id, facility_id
