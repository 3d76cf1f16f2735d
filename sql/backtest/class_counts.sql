-- The entities in each of the method's own classes a year ago and now.
with counted as (
    select
        month,
        method,
        method_grade,
        count(*) as entities
    from scores
    where pd is not null and not in_default and not is_bundled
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
order by months.month, counted.method, counted.method_grade
