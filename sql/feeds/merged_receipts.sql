-- One row per instalment and paid date. A day's receipts add up and leave the lowest balance, or after a reversal the
-- balance on the last line.
select
    entity_id,
    facility_id,
    due_date,
    extract_date,
    paid_date,
    min(first_copy) as line,
    min(whole_amount_due) as amount_due,
    fsum(amount_paid order by amount_paid) as amount_paid,
    if(min(amount_paid) < 0, arg_max(amount_outstanding, first_copy), min(amount_outstanding)) as amount_outstanding,
    min(facility_type) as facility_type,
    min(funded) as funded,
    min(issued_date) as issued_date
from judged
where not (disagrees or other_amount_due) and line = first_copy
group by entity_id, facility_id, due_date, extract_date, is_credit, paid_date
