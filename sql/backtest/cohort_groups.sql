-- One row per group of a cohort's entities that are alike in all that is tested. Sizes are thirds by total assets, and
-- entities of equal size stay together.
with alike as (
    select
        end_month as month,
        method,
        horizon_years,
        pd,
        calibrated_pd,
        risk,
        benchmark_risk,
        total_assets,
        region,
        bool_or(is_in_sample) is true as is_in_sample,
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
    sized.month,
    sized.method,
    sized.horizon_years,
    sized.risk,
    sized.pd,
    sized.calibrated_pd,
    master_scale.position,
    sized.benchmark_risk,
    sized.region,
    case
        when sized.total_assets is null then null
        when sized.size_share <= 1 / 3 then 'small'
        when sized.size_share <= 2 / 3 then 'medium'
        else 'large'
    end as size,
    sized.is_in_sample,
    sized.entities,
    sized.defaults
from sized
left join master_scale
    on sized.calibrated_pd > master_scale.lower_pd and sized.calibrated_pd <= master_scale.upper_pd
