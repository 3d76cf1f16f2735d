-- One row per month, method and class of the method's own, with its entities a year ago and now.
with counted as (
    select
        month,
        method,
        method_grade,
        count(*) as entities
    from tested_pds
    where method not in ('override', 'overridden')
    group by month, method, method_grade
)

select
    months.month,
    counted.method,
    counted.method_grade,
    coalesce(sum(counted.entities) filter (counted.month < months.month), 0)::bigint as entities_before,
    coalesce(sum(counted.entities) filter (counted.month = months.month), 0)::bigint as entities_after
from counted
inner join months on counted.month in (months.month, months.month - interval 1 year)
group by months.month, counted.method, counted.method_grade
