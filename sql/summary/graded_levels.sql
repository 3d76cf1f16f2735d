-- One row per month, method and distinct PD, with its calibrated PD, grade and percentile.
with calibrated as (
    select
        levels.month,
        levels.method,
        levels.pd,
        levels.entities,
        if(levels.is_probability, levels.pd, calibrated_levels.calibrated_pd) as calibrated_pd,
        if(levels.is_probability, 'method', pd_calibrations.basis) as basis,
        if(levels.is_probability, null, pd_calibrations.reason) as reason,
        (sum(levels.entities) over (partition by levels.month, levels.method order by levels.pd) - levels.entities / 2)
        / sum(levels.entities) over (partition by levels.month, levels.method) as percentile
    from levels
    left join calibrated_levels
        on
            levels.month = calibrated_levels.month
            and levels.method = calibrated_levels.method
            and levels.pd = calibrated_levels.pd
    left join pd_calibrations on levels.month = pd_calibrations.month and levels.method = pd_calibrations.method
)

select
    calibrated.month,
    calibrated.method,
    calibrated.pd,
    calibrated.entities,
    calibrated.calibrated_pd,
    calibrated.basis,
    calibrated.reason,
    calibrated.percentile,
    master_scale.grade,
    master_scale.position
from calibrated
left join master_scale
    on calibrated.calibrated_pd > master_scale.lower_pd and calibrated.calibrated_pd <= master_scale.upper_pd
