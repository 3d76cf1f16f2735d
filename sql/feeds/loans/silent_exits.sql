-- One row: the facilities of `last_tape`, and those that `this_tape` lacks though no feed says that they have ended.
with ended as (
    select
        entity_id,
        facility_id
    from input.facility_events
    where event in ('closed', 'write_off') and event_date <= $month_end
    union all
    select
        entity_id,
        facility_id
    from input.facility_versions
    where least(closed_date, maturity_date) <= $month_end and holds_from <= $month_end
),

silent as (
    select last_tape.balance
    from last_tape
    anti join this_tape using (entity_id, facility_id)
    anti join ended using (entity_id, facility_id)
    where coalesce(last_tape.balance > 0, true) and coalesce(last_tape.event not in ('closed', 'write_off'), true)
)

select
    (select count(*) from last_tape) as facilities,
    count(*) as missing,
    sum(balance) as missing_balance
from silent
