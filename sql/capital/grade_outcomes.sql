-- One row per month and grade: the obligors with a facility that had the grade a year ago, and their defaults since.
with graded as (
    select
        month,
        entity_id,
        long_run_grades.grade
    from long_run_grades
    semi join loan_exposures using (month, entity_id)
    where long_run_grades.grade is not null and month <= $last_day - interval 12 month
    union all
    select distinct
        month,
        entity_id,
        long_run_grade as grade
    from earlier.expected_loss
    where long_run_grade is not null and month <= $last_day - interval 12 month
),

defaulted as (
    select distinct
        (default_starts.month - to_months(back.months))::date as month,
        default_starts.entity_id
    from default_starts
    cross join range(1, 13) as back (months)
)

select
    (month + interval 12 month)::date as month,
    graded.grade,
    count(*) as obligors,
    count(defaulted.entity_id) as defaults
from graded
left join defaulted using (month, entity_id)
group by all
