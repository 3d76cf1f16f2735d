-- One row per month, method, horizon and entity that had a PD and was not in default when the horizon began.
-- materialized: view
with forecasts as (
    select
        months.month,
        scores.month as cohort_month,
        scores.method,
        scores.rates_borrowers,
        horizons.years as horizon_years,
        scores.entity_id,
        if(horizons.years = 1, coalesce(scores.one_year_pd, scores.pd), scores.five_year_pd) as pd,
        scores.benchmark_risk,
        scores.total_assets,
        scores.region,
        scores.method = 'edf' as has_profile
    from months
    cross join (values (1), (5)) as horizons (years)
    inner join scores on scores.month = (months.month - to_years(horizons.years))::date
    where not scores.in_default and scores.is_untestable is not true
)

select
    forecasts.month,
    forecasts.cohort_month,
    forecasts.method,
    forecasts.horizon_years,
    forecasts.entity_id,
    forecasts.pd,
    pd_summary.calibrated_pd,
    master_scale.position,
    if(forecasts.has_profile, forecasts.benchmark_risk, profiles.benchmark_risk) as benchmark_risk,
    if(forecasts.has_profile, forecasts.total_assets, profiles.total_assets) as total_assets,
    coalesce(forecasts.region, entities.region, entities.country) as region,
    coalesce(next_defaults.months_to_default <= 12 * forecasts.horizon_years, false) as defaulted
from forecasts
left join pd_summary
    on
        forecasts.month = (pd_summary.month + interval 1 year)::date
        and forecasts.cohort_month = pd_summary.month
        and forecasts.method = pd_summary.method
        and forecasts.entity_id = pd_summary.entity_id
left join master_scale on pd_summary.grade = master_scale.grade
left join next_defaults
    on
        forecasts.cohort_month = next_defaults.month
        and forecasts.entity_id = next_defaults.entity_id
        and forecasts.rates_borrowers = next_defaults.rates_borrowers
left join profiles on forecasts.cohort_month = profiles.month and forecasts.entity_id = profiles.entity_id
left join input.entities as entities on forecasts.entity_id = entities.entity_id
where forecasts.pd is not null
