-- The months up to this one whose published results have changed in or since the run that computed it.
select distinct restatements.month
from audit.restatements as restatements
inner join audit.runs as runs on restatements.run_id = runs.run_id
where
    restatements.month <= $month
    and runs.finished_at >= (
        select min(months.computed_at) from audit.months as months
        where months.month = $month
    )
order by restatements.month
