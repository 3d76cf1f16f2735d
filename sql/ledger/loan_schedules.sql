-- One row per instalment, and snapshot, of a loan that reports no balance and whose amount lent is known.
-- `months` count from the loan's start. An instalment `is_original` if it was known by then.
-- empty without: input.schedule_starts
select
    entity_id,
    facility_id,
    payments.extract_month,
    payments.due_date,
    max(payments.amount_due) as amount_due,
    coalesce(min(payments.known_date) <= last_day(starts.known_date), false) as is_original,
    greatest(months_between(starts.start_date, payments.due_date), 0) as months
from input.schedule_starts as starts
inner join listed_payments as payments using (entity_id, facility_id)
where
    starts.amount > 0 and starts.known_date <= $last_day and payments.amount_due > 0
    and coalesce(payments.extract_month in (select extracts.extract_month from extracts), true)
group by entity_id, facility_id, payments.extract_month, payments.due_date, starts.start_date, starts.known_date
