-- Delinquency rows and facility events on whole-number keys. On one day a delinquency row is later than an instalment.
-- `circumstance` indexes rules.CIRCUMSTANCES.
select
    variants.facility,
    variants.variant,
    delinquency.as_of_date as known_date,
    month_number(delinquency.as_of_date) as month_no,
    day(delinquency.as_of_date)::tinyint as day_of_month,
    0::tinyint as circumstance,
    delinquency.days_past_due as days_late,
    delinquency.amount_outstanding
from input.delinquency as delinquency
inner join variants
    on
        delinquency.entity_id = variants.entity_id
        and delinquency.facility_id = variants.facility_id
        and delinquency.facility_type is not distinct from variants.facility_type
        and delinquency.funded is not distinct from variants.funded
where delinquency.as_of_date between variants.keep_from and $last_day
union all
select
    variants.facility,
    variants.variant,
    facility_events.event_date as known_date,
    month_number(facility_events.event_date) as month_no,
    day(facility_events.event_date)::tinyint as day_of_month,
    case facility_events.event when 'covenant_breach' then 2 else 3 end::tinyint as circumstance,
    null as days_late,
    null as amount_outstanding
from input.facility_events as facility_events
inner join variants
    on facility_events.entity_id = variants.entity_id and facility_events.facility_id = variants.facility_id
where facility_events.event_date <= $last_day and variants.facility_type is null and variants.funded is null
