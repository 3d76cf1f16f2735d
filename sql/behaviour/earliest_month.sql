-- The first month with any record of a customer in scope; NULL if there is none. Asked for its first row, rather
-- than for a minimum, DuckDB skips the later files.
with in_scope as (
    select entity_id from input.entities
    where list_contains($kinds::varchar[], lower(kind))
),

first_payment as (
    select due_date from input.payments
    where $kinds::varchar[] is null or entity_id in (select in_scope.entity_id from in_scope)
    order by due_date
    limit 1
),

firsts as (
    select due_date as known_date from first_payment
    union all
    select min(as_of_date) as known_date from input.delinquency
    where $kinds::varchar[] is null or entity_id in (select in_scope.entity_id from in_scope)
    union all
    select min(event_date) as known_date from input.facility_events
    where $kinds::varchar[] is null or entity_id in (select in_scope.entity_id from in_scope)
)

select month_number(min(known_date)) as month_no
from firsts
