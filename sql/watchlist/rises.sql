-- One row per month, method and entity whose PD rose on news of its own. An index drifts with the peers every month, so
-- there the entity's own class must have changed.
select
    latest.*,  -- noqa: AM04
    earlier.risk as previous_risk,
    earlier.grade as previous_grade,
    to_grades.position - from_grades.position as notches
from candidates as latest
inner join ranked_entities as earlier
    on
        latest.month = (earlier.month + interval 1 month)::date
        and latest.method = earlier.method
        and latest.entity_id = earlier.entity_id
left join master_scale as to_grades on latest.grade = to_grades.grade
left join master_scale as from_grades on earlier.grade = from_grades.grade
where latest.risk > earlier.risk and (latest.basis = 'method' or latest.method_grade <> earlier.method_grade)
