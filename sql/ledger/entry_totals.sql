-- One row per instalment with an entry, with the receipts that name it; and one for those that name none.
-- empty without: entries
select
    entity_id,
    facility_id,
    due_date,
    max(amount_due) as amount_due,
    round(sum(amount_paid), 6) as amount_paid,
    max(paid_date) as paid_date,
    max(extract_date) as extract_date,
    due_date <= least($month_end, max(extract_date)) as is_due,
    coalesce(
        arg_max(amount_outstanding, recency) filter (recency >= 0), arg_max_null(amount_outstanding, recency)
    ) as balance,
    coalesce(arg_max_null(facility_type, recency), max(facility_type)) as facility_type,
    arg_max_null(funded, recency) as funded,
    max(paid_date) filter (amount_paid > 0 and amount_outstanding <= 0) as emptied_date,
    max(if(amount_paid < 0, paid_date + 1, paid_date)) filter (amount_paid < 0 or amount_outstanding > 0) as owing_date
from entries
group by entity_id, facility_id, due_date
