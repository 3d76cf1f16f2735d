-- One row per group of a cohort's entities that are alike in all that is tested. Sizes are thirds by total assets, and
-- entities of equal size stay together.
with alike as (
    select
        month,
        method,
        horizon_years,
        pd,
        calibrated_pd,
        position,
        benchmark_risk,
        total_assets,
        region,
        count(*) as entities,
        count(*) filter (defaulted) as defaults
    from cohorts
    group by all
),

sized as (
    select
        *,
        sum(entities) over (cohort order by total_assets) / sum(entities) over cohort as size_share
    from alike
    window cohort as (partition by month, method, horizon_years, total_assets is null)
)

select
    month,
    method,
    horizon_years,
    pd,
    calibrated_pd,
    position,
    benchmark_risk,
    region,
    case
        when total_assets is null then null
        when size_share <= 1 / 3 then 'small'
        when size_share <= 2 / 3 then 'medium'
        else 'large'
    end as size,
    entities,
    defaults
from sized
