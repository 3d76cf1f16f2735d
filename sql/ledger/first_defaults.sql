-- One row per facility, in the first month in which it is in default or written off.
select
    min(month) as month,
    entity_id,
    facility_id,
    date_trunc('month', min(loans.start_date))::date as vintage
from facility_months as loans
semi join default_spells using (month, entity_id)
anti join earlier.first_defaults using (entity_id, facility_id)
where loans.is_running or loans.was_open and loans.closed_as in ('written_off', 'unexplained')
group by entity_id, facility_id
