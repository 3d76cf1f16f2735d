-- One row per month, method and entity.
-- materialized: view
with gradable as (
    select
        month,
        entity_id,
        method,
        pd,
        method_grade,
        in_default,
        reason,
        if(in_default, null, pd) as level
    from scores
    where month in (select months.month from months)
)

select
    gradable.month,
    gradable.entity_id,
    gradable.method,
    gradable.pd,
    graded_levels.calibrated_pd,
    graded_levels.grade,
    graded_levels.position,
    graded_levels.basis,
    gradable.method_grade,
    graded_levels.percentile,
    gradable.in_default,
    case
        when gradable.in_default then 'in default'
        when gradable.pd is null then gradable.reason
        else graded_levels.reason
    end as reason
from gradable
left join graded_levels
    on
        gradable.month = graded_levels.month
        and gradable.method = graded_levels.method
        and gradable.level = graded_levels.pd
