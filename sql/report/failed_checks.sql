select
    column_name,
    cause,
    max(coalesce(file, subject)) as place,
    count(*) as places,
    sum(failing_rows) as failing_rows,
    count(*) over () as total
from audit.checks
where not passed and coalesce(month = $month, true)
group by subject, column_name, cause, severity
order by severity asc, sum(failing_rows) desc, place asc, column_name asc, cause asc
limit 20
