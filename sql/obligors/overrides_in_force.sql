-- One row per month and entity whose latest override of the PD holds on the month's last day. Without an until_date
-- it expires after `override_months`. A grade stands for the geometric mean of its bounds, and the best grade for half
-- its bound.
with latest as (
    select
        months.month,
        months.month_end,
        overrides.entity_id,
        overrides.pd,
        overrides.grade,
        overrides.reason,
        overrides.author,
        coalesce(overrides.until_date, (overrides.from_date + to_months($override_months))::date - 1) as until_date
    from input.overrides as overrides
    inner join months on overrides.from_date <= months.month_end
    where overrides.pd is not null or overrides.grade is not null
    qualify row_number() over (
        partition by months.month, overrides.entity_id order by overrides.from_date desc, overrides.facility_id asc
    ) = 1
)

select
    latest.month,
    latest.entity_id,
    coalesce(latest.pd, if(scale.position = 1, scale.upper_pd / 2, sqrt(abs(scale.lower_pd) * scale.upper_pd))) as pd,
    scale.grade,
    latest.reason,
    latest.author,
    latest.until_date
from latest
inner join master_scale as scale
    on latest.grade = scale.grade or (latest.pd > scale.lower_pd and latest.pd <= scale.upper_pd)
where latest.until_date >= latest.month_end
