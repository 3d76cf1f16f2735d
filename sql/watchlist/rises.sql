-- One row per month, method and entity whose PD rose on news of its own. An index or a band's rate drifts with the peers
-- every month, so there the entity's own class must have changed.
select
    latest.month,
    latest.method,
    latest.entity_id,
    latest.pd,
    latest.calibrated_pd,
    latest.grade,
    earlier.pd as previous_pd,
    earlier.grade as previous_grade,
    latest.position - earlier.position as notches
from candidates as latest
inner join candidates as earlier
    on
        latest.month = (earlier.month + interval 1 month)::date
        and latest.method = earlier.method
        and latest.entity_id = earlier.entity_id
where latest.pd > earlier.pd and (latest.method = 'edf' or latest.method_grade <> earlier.method_grade)
