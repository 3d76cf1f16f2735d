-- One row: the release that computed the month. A month that is not stale is what the last run's release gives.
with own as (
    select
        run_id,
        status
    from audit.months
    where month = $month
)

select
    coalesce(arg_max(runs.version, runs.finished_at), 'unknown') as release,
    arg_max(runs.code_version, runs.finished_at) as code_version
from audit.runs as runs
where
    runs.status = 'published'
    and (runs.run_id in (select own.run_id from own) or 'stale' not in (select own.status from own))
