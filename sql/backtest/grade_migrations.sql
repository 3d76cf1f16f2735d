-- One row per month, method and pair of grades: where the graded entities of the one-year cohort are now.
with moves as (
    select
        cohorts.end_month as month,
        cohorts.method,
        cohorts.grade as from_grade,
        if(cohorts.defaulted, 'default', coalesce(tested_pds.grade, 'ungraded')) as to_grade,
        count(*) as entities
    from cohorts
    left join tested_pds
        on
            cohorts.end_month = tested_pds.month
            and cohorts.method = tested_pds.method
            and cohorts.entity_id = tested_pds.entity_id
    where cohorts.grade is not null and cohorts.method not in ('override', 'overridden')
    group by all
)

select
    moves.month,
    moves.method,
    moves.from_grade,
    moves.to_grade,
    to_grades.position - from_grades.position as notches,
    moves.entities
from moves
left join master_scale as from_grades on moves.from_grade = from_grades.grade
left join master_scale as to_grades on moves.to_grade = to_grades.grade
