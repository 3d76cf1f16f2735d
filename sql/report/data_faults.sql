-- One row: how much went wrong with the data.
select
    (select count(*) from audit.rejected_rows) as rejected,
    (
        select list(distinct differences.month order by differences.month) from audit.closed_differences as differences
        where differences.month <= $month
    ) as differences,
    count(*) as warnings
from audit.checks as checks
where not checks.passed and checks.severity = 'warning' and coalesce(checks.month = $month, true)
