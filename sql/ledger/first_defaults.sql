-- One row per facility, in the first month in which it is in default or written off.
select
    min(roll_states.month) as month,
    entity_id,
    facility_id,
    min(roll_states.vintage) as vintage
from roll_states
anti join earlier.first_defaults using (entity_id, facility_id)
where roll_states.has_defaulted and roll_states.month >= $first_month
group by entity_id, facility_id
