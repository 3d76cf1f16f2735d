-- Whole numbers stand in for the text keys in every heavy step. A variant is a facility with one pair of type and
-- funding; most facilities have one variant. The numbers depend on the rows present, so no result may depend on them.
with feed_rows as (
    select
        entity_id,
        facility_id,
        facility_type,
        funded,
        due_date as known_date
    from input.payments
    union all
    select
        entity_id,
        facility_id,
        facility_type,
        funded,
        as_of_date as known_date
    from input.delinquency
    union all
    select
        entity_id,
        facility_id,
        null as facility_type,
        null as funded,
        event_date as known_date
    from input.facility_events
),

seen as (
    select
        entity_id,
        facility_id,
        facility_type,
        funded,
        month_number(min(known_date)) as first_month
    from feed_rows
    where known_date <= $last_day
    group by entity_id, facility_id, facility_type, funded
),

numbered as (
    select
        entity_id,
        facility_id,
        facility_type,
        funded,
        first_month,
        row_number() over ()::integer as variant
    from seen
    where
        $kinds::varchar[] is null
        or entity_id in (
            select entities.entity_id from input.entities as entities
            where list_contains($kinds::varchar[], lower(entities.kind))
        )
)

select
    entity_id,
    facility_id,
    facility_type,
    funded,
    first_month,
    variant,
    min(variant) over (partition by entity_id, facility_id) as facility,
    min(variant) over (partition by entity_id) as customer,
    count(*) over (partition by entity_id, facility_id) > 1 as varies
from numbered
