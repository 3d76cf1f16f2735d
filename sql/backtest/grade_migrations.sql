-- One row per month, method and pair of grades: where the graded entities of the one-year cohort are now.
with moves as (
    select
        cohorts.month,
        cohorts.method,
        cohorts.position as from_position,
        cohorts.defaulted,
        if(cohorts.defaulted, null, pd_summary.grade) as to_grade,
        count(*) as entities
    from cohorts
    left join pd_summary
        on
            cohorts.month = pd_summary.month
            and cohorts.method = pd_summary.method
            and cohorts.entity_id = pd_summary.entity_id
    where cohorts.position is not null
    group by all
)

select
    moves.month,
    moves.method,
    from_grades.grade as from_grade,
    coalesce(moves.to_grade, if(moves.defaulted, 'default', 'ungraded')) as to_grade,
    to_grades.position - moves.from_position as notches,
    moves.entities
from moves
inner join master_scale as from_grades on moves.from_position = from_grades.position
left join master_scale as to_grades on moves.to_grade = to_grades.grade
