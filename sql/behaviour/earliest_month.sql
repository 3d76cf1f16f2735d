-- The first month with any record of a customer in scope; NULL if there is none.
with feed_rows as (
    select
        entity_id,
        due_date as known_date
    from input.payments
    union all
    select
        entity_id,
        as_of_date as known_date
    from input.delinquency
    union all
    select
        entity_id,
        event_date as known_date
    from input.facility_events
)

select month_number(min(known_date)) as month_no
from feed_rows
where
    $kinds::varchar[] is null
    or entity_id in (
        select entities.entity_id from input.entities as entities
        where list_contains($kinds::varchar[], lower(entities.kind))
    )
