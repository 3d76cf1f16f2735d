-- One row per month, method and distinct risk, with its calibrated PD, its grade and its place among those at risk.
with calibrated as (
    select
        month,
        method,
        levels.is_probability,
        levels.risk,
        levels.entities,
        if(levels.is_probability, levels.risk, calibrated_levels.calibrated_pd) as calibrated_pd,
        calibrated_levels.pd_lower,
        calibrated_levels.pd_upper,
        if(levels.is_probability, 'method', pd_calibrations.basis) as basis,
        if(levels.is_probability, null, pd_calibrations.reason) as reason,
        (sum(levels.entities) over (peers order by levels.risk) - levels.entities / 2)
        / nullif(sum(levels.entities) over peers, 0) as percentile
    from levels
    left join calibrated_levels using (month, method, is_probability, risk)
    left join pd_calibrations using (month, method)
    window peers as (partition by month, method, levels.is_probability)
)

select
    calibrated.*,  -- noqa: AM04
    master_scale.grade,
    master_scale.position
from calibrated
left join master_scale
    on calibrated.calibrated_pd > master_scale.lower_pd and calibrated.calibrated_pd <= master_scale.upper_pd
