-- One row per instalment that is known at the month's end and has not fallen due.
-- materialized: view
select
    known_instalments.entity_id,
    known_instalments.facility_id,
    known_instalments.due_date,
    known_instalments.known_date,
    known_instalments.amount_due,
    known_instalments.facility_type,
    known_instalments.funded,
    known_instalments.extract_date
from known_instalments
inner join extracts on extracts.month = $month
where
    known_instalments.known_date <= $month_end
    and known_instalments.due_date > least($month_end, known_instalments.extract_date)
    and coalesce(known_instalments.extract_month = extracts.extract_month, true)
