-- One row per thing that a month shows of a facility: a live instalment, a reported status, or an event.
-- Paper: "Credit Update". An immaterial remainder is not late, unless the ledger counts the facility as past due.
-- materialized: view
select
    month,
    entity_id,
    facility_id,
    if(amount_paid = 0, 'nothing_received', 'late') as kind,
    if(is_remainder, 0, days_late) as days_late,
    amount_due
from instalments
where days_late is not null
union all by name
select
    month,
    entity_id,
    facility_id,
    'late' as kind,
    coalesce(worst_tape_days, days_past_due) as days_late
from facility_months
where worst_tape_days is not null or is_open and days_past_due > 0 and tape_days is null
union all by name
select
    month,
    entity_id,
    facility_id,
    'covenant_breach' as kind
from facility_incidents
where has_breach
union all by name
select
    month,
    entity_id,
    facility_id,
    'write_off' as kind
from facility_incidents
where has_write_off
