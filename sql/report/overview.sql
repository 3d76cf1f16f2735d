-- A class counts as worse or better only where it changed, and then by the PD.
with latest as (
    select * from pd_summary
    where month = $month and not in_default
),

earlier as (
    select * from pd_summary
    where month = $previous and not in_default
),

earlier_means as (
    select
        method,
        avg(calibrated_pd) as mean_pd
    from earlier
    group by method
)

select
    latest.method,
    count(latest.pd) as scored,
    count(*) - count(latest.pd) as unscored,
    avg(latest.calibrated_pd) as mean_pd,
    any_value(earlier_means.mean_pd) as previous_mean_pd,
    count(earlier.pd) as compared,
    count(*) filter (latest.pd is null and earlier.pd is not null) as lost,
    count(*) filter (latest.method_grade <> earlier.method_grade and latest.pd > earlier.pd) as worse,
    count(*) filter (latest.method_grade <> earlier.method_grade and latest.pd < earlier.pd) as better,
    if(max(latest.basis) = 'fitted' and any_value(pd_calibrations.slope) = 0, 'flat', max(latest.basis)) as basis
from latest
left join earlier on latest.entity_id = earlier.entity_id and latest.method = earlier.method
left join earlier_means on latest.method = earlier_means.method
left join pd_calibrations on latest.method = pd_calibrations.method and pd_calibrations.month = $month
group by latest.method
order by list_position(['segments', 'behaviour', 'pca', 'edf'], latest.method)
