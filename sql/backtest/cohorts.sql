-- A row per entity and cohort. The bundled model may have seen the future of the rows that it scored, so they are in no
-- cohort.
with indices as (
    select
        scores.month as cohort_month,
        scores.method,
        1 as horizon_years,
        scores.entity_id,
        scores.one_year_pd as pd,
        scores.pd as level,
        profiles.benchmark_risk,
        profiles.total_assets,
        coalesce(entities.region, entities.country) as region,
        defaulted(outcomes.cohorts, scores.month) as defaulted
    from scores
    left join outcomes
        on
            scores.entity_id = outcomes.entity_id
            and year(scores.month) = outcomes.cohort_year
            and (scores.method = 'behaviour') = outcomes.is_behaviour
    left join profiles on scores.entity_id = profiles.entity_id and scores.month = profiles.month
    left join input.entities as entities on scores.entity_id = entities.entity_id
    where
        scores.month <= (select max(months.month) - interval 1 year from months)::date
        and scores.method <> 'edf'
        and scores.pd is not null
        and not scores.in_default
),

edfs as (
    select
        edf.month as cohort_month,
        'edf' as method,
        horizons.years as horizon_years,
        edf.entity_id,
        if(horizons.years = 1, edf.edf_1y, edf.edf_5y) as pd,
        if(horizons.years = 1, edf.edf_1y, null) as level,
        if(edf.benchmark_direction = 'rises', 1, -1) * edf.benchmark_value as benchmark_risk,
        edf.total_assets,
        coalesce(edf.region, edf.country) as region,
        coalesce(date_diff('month', edf.month, default_months.month) between 1 and 12 * horizons.years, false)
            as defaulted
    from edf
    cross join (values (1), (5)) as horizons (years)
    left join default_months on edf.entity_id = default_months.entity_id and default_months.is_for_every_method
    where
        edf.mode = (select options.edf_mode from options)
        and edf.edf_1y is not null
        and not starts_with(edf.model_id, 'bundled')
)

select * from indices
union all
select * from edfs
