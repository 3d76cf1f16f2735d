-- One row per method, beside the month before. A class counts as worse or better only where it changed, and then by
-- the PD. Where the method gives a probability of default, the class is its grade.
with at_risk as (
    select
        month,
        method,
        entity_id,
        calibrated_pd,
        basis,
        if(basis = 'method', calibrated_pd, pd) as risk,
        if(basis = 'method', grade, method_grade) as class
    from pd_summary
    where month in ($month, $previous) and coalesce(at_risk, not in_default)
),

earlier as (
    select * from at_risk
    where month = $previous
),

earlier_means as (
    select
        method,
        avg(calibrated_pd) as mean_pd
    from earlier
    group by method
)

select
    method,
    count(latest.risk) as scored,
    count(*) - count(latest.risk) as unscored,
    avg(latest.calibrated_pd) as mean_pd,
    any_value(earlier_means.mean_pd) as previous_mean_pd,
    count(*) filter (latest.risk is null and earlier.risk is not null) as lost,
    sum((latest.class <> earlier.class and latest.risk > earlier.risk)::integer) as worse,
    sum((latest.class <> earlier.class and latest.risk < earlier.risk)::integer) as better,
    if(max(latest.basis) = 'fitted' and any_value(pd_calibrations.slope) = 0, 'flat', max(latest.basis)) as basis
from at_risk as latest
left join pd_calibrations using (month, method)
left join earlier using (method, entity_id)
left join earlier_means using (method)
where latest.month = $month
group by method
order by list_position($methods, method)
