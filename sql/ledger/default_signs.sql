-- One row per customer that is in default, or shows a sign of it in the month. Days are those of material arrears.
-- materialized: view
with facilities as (
    select
        entity_id,
        outcomes.has_write_off or outcomes.news.has_default is true as has_event,
        -- A tape's status holds until the next tape.
        outcomes.is_open and outcomes.tape_event = 'default' and outcomes.is_on_tape as is_held,
        if($uses_eba_clock, 0, if(outcomes.is_open, outcomes.material_days, 0)) as days,
        if($uses_eba_clock, 0, outcomes.worst_material_days) as worst_days,
        forbearances.month is not null as is_forborne,
        forbearances.forborne_until >= $month_end and outcomes.worst_material_days > 30 as has_relapsed,
        outcomes.restructured_date,
        outcomes.status_date
    from facility_outcomes as outcomes
    left join previous.forbearances as forbearances using (entity_id, facility_id)
    where
        outcomes.was_open and (
            has_event or outcomes.was_in_default or outcomes.restructured_date is not null
            or outcomes.worst_material_days > least($default_days_late, 30)
        )
),

signs as (
    select * from facilities
    union all by name
    select * from eba_clocks
    union all by name
    select
        entity_id,
        true as is_held
    from standing_defaults
)

select
    entity_id,
    coalesce(bool_or(has_event or is_held or has_relapsed or worst_days > $default_days_late), false) as is_triggered,
    coalesce(max(days) > 30, false) as is_late,
    coalesce(max(status_date) < $month, false) as is_carried,
    coalesce(bool_or(is_forborne), false) as is_forborne,
    max(restructured_date) as restructured_date
from signs
group by entity_id
