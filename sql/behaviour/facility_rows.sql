-- What one month saw of each facility, and what `facility_state` holds of the months before.
select
    facility,
    active,
    update_rank,
    days_late,
    amount_due,
    amount_outstanding,
    stamp,
    null::integer as last_update
from observations
where known_date between $first_day and $last_day
union all
select
    facility,
    false as active,
    null as update_rank,
    null as days_late,
    null as amount_due,
    balance as amount_outstanding,
    0 as stamp,
    last_update
from facility_state
