-- One row per kind of check that failed, the errors first.
select
    column_name,
    cause,
    concat(max(coalesce(file, subject)), ' and ' || nullif(count(*) - 1, 0) || ' more') as place,
    sum(failing_rows) as failing_rows,
    count(*) over () as total
from audit.checks
where not passed and coalesce(month = $month, true)
group by subject, column_name, cause, severity
order by severity asc, sum(failing_rows) desc, place asc, column_name asc, cause asc
limit 20
