-- One row per stage, with the run that the workbook's figures come from.
select
    month,
    stage,
    status,
    incomplete,
    closed_by,
    run_id,
    computed_at
from audit.months
where month = $month
order by stage
