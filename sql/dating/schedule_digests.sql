-- One row per month in which whole schedules become known, with their number of instalments and a sum of their hashes.
with schedules as (
    select distinct
        starts.known_date,
        hash(entity_id, facility_id, payments.due_date, payments.amount_due, payments.facility_type, payments.funded)
            as row_hash
    from input.schedule_starts as starts
    inner join input.payments as payments using (entity_id, facility_id)
    where payments.issued_date is null and payments.extract_date is null
    union all
    select
        known_date,
        hash(entity_id, facility_id) as row_hash
    from input.schedule_starts
)

select
    strftime(known_date, '%Y-%m') as month,
    count(*) as instalments,
    sum(row_hash) as digest
from schedules
group by all
