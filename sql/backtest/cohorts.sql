-- One row per month, method, horizon and entity that had a PD and was at risk when the horizon began.
-- A method may bring its own benchmark, size and region. The final PD, which has no paper's `pd`, has no benchmark.
-- materialized: view
with forecasts as (
    select
        month,
        method,
        1 as horizon_years,
        entity_id,
        pd,
        calibrated_pd,
        risk,
        grade,
        is_in_sample
    from tested_pds
    where (month + interval 1 year)::date in (select months.month from months)
    union all by name
    select
        month,
        method,
        5 as horizon_years,
        entity_id,
        five_year_pd as pd,
        five_year_pd as risk,
        is_in_sample
    from entity_pds
    where
        five_year_pd is not null
        and at_risk
        and is_untestable is not true
        and (month + interval 5 year)::date in (select months.month from months)
),

own_profiles as (
    select * from method_pds
    where has_benchmark
)

select
    (month + to_years(forecasts.horizon_years))::date as end_month,
    method,
    forecasts.horizon_years,
    forecasts.entity_id,
    forecasts.pd,
    forecasts.calibrated_pd,
    forecasts.risk,
    forecasts.grade,
    forecasts.is_in_sample,
    case
        when own_profiles.has_benchmark then own_profiles.benchmark_risk
        when forecasts.pd is not null then profiles.benchmark_risk
    end as benchmark_risk,
    if(own_profiles.has_benchmark, own_profiles.total_assets, profiles.total_assets) as total_assets,
    coalesce(own_profiles.region, entities.region, entities.country) as region,
    coalesce(next_defaults.months_to_default <= 12 * forecasts.horizon_years, false) as defaulted
from forecasts
left join own_profiles using (month, method, entity_id)
left join profiles using (month, entity_id)
left join next_defaults using (month, entity_id)
left join input.entity_versions as entities
    on forecasts.entity_id = entities.entity_id and forecasts.month between entities.holds_from and entities.holds_until
