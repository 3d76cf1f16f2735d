-- One row per month, method and grade of the master scale.
with counted as (
    select
        month,
        method,
        position,
        sum(entities) as entities
    from graded_levels
    where position is not null
    group by month, method, position
),

graded as (
    select distinct
        month,
        method
    from counted
)

select
    graded.month,
    graded.method,
    master_scale.position,
    master_scale.grade,
    master_scale.upper_pd,
    coalesce(counted.entities, 0) as entities
from graded
cross join master_scale
left join counted
    on graded.month = counted.month and graded.method = counted.method and master_scale.position = counted.position
