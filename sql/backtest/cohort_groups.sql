-- Entities that are alike in everything tested count as one group, which makes a cohort of customers a few rows.
-- month is that in which the horizon ends.
with alike as (
    select
        cohort_month,
        method,
        horizon_years,
        pd,
        level,
        benchmark_risk,
        total_assets,
        region,
        count(*) as entities,
        count(*) filter (defaulted) as defaults
    from cohorts
    group by cohort_month, method, horizon_years, pd, level, benchmark_risk, total_assets, region
),

calibrated as (
    select distinct
        month,
        method,
        pd,
        calibrated_pd,
        grade
    from pd_summary
    where calibrated_pd is not null
),

-- Thirds by total assets; entities of equal size stay together.
sized as (
    select
        *,
        sum(entities) over (cohort order by total_assets) / sum(entities) over cohort as size_share
    from alike
    window cohort as (partition by cohort_month, method, horizon_years, total_assets is null)
)

select
    months.month,
    sized.method,
    sized.horizon_years,
    sized.pd,
    calibrated.calibrated_pd,
    master_scale.position,
    sized.benchmark_risk,
    sized.region,
    case
        when sized.total_assets is null then null
        when sized.size_share <= 1 / 3 then 'small'
        when sized.size_share <= 2 / 3 then 'medium'
        else 'large'
    end as size,
    sized.entities,
    sized.defaults
from sized
inner join months on (sized.cohort_month + to_years(sized.horizon_years))::date = months.month
left join calibrated
    on sized.cohort_month = calibrated.month and sized.method = calibrated.method and sized.level = calibrated.pd
left join master_scale on calibrated.grade = master_scale.grade
order by all
