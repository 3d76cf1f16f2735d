-- One row per instalment, and snapshot, that is known before it falls due.
select
    entity_id,
    facility_id,
    due_date,
    extract_month,
    max(extract_date) as extract_date,
    min(known_date) as known_date,
    max(amount_due) as amount_due,
    max(facility_type) as facility_type,
    bool_and(funded) as funded
from payment_rows
where known_date < due_date
group by entity_id, facility_id, due_date, extract_month
