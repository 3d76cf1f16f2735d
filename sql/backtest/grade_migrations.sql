with graded as not materialized (
    select
        pd_summary.month,
        pd_summary.method,
        pd_summary.entity_id,
        pd_summary.basis,
        master_scale.position
    from pd_summary
    inner join master_scale on pd_summary.grade = master_scale.grade
),

-- An EDF with another basis than its own comes from the bundled model.
year_ago as (
    select
        months.month,
        graded.month as cohort_month,
        graded.method,
        graded.entity_id,
        graded.position
    from graded
    inner join months on graded.month = (months.month - interval 1 year)::date
    where graded.method <> 'edf' or graded.basis = 'method'
),

moves as (
    select
        year_ago.month,
        year_ago.method,
        year_ago.position as from_position,
        defaulted(outcomes.cohorts, year_ago.cohort_month) as defaulted,
        if(defaulted, null, graded.position) as to_position,
        count(*) as entities
    from year_ago
    left join graded
        on year_ago.entity_id = graded.entity_id and year_ago.month = graded.month and year_ago.method = graded.method
    left join outcomes
        on
            year_ago.entity_id = outcomes.entity_id
            and year(year_ago.cohort_month) = outcomes.cohort_year
            and (year_ago.method = 'behaviour') = outcomes.is_behaviour
    group by all
)

select
    moves.month,
    moves.method,
    from_grades.grade as from_grade,
    coalesce(to_grades.grade, if(moves.defaulted, 'default', 'ungraded')) as to_grade,
    moves.to_position - moves.from_position as notches,
    moves.entities
from moves
inner join master_scale as from_grades on moves.from_position = from_grades.position
left join master_scale as to_grades on moves.to_position = to_grades.position
