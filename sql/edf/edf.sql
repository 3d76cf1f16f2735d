-- One row per month, firm and mode. Paper: 3.
-- The percentile is the share of peers with a lower EDF, ties and the firm itself counting half.
-- materialized: view
with ranked as (
    select
        by_mode.row_id,
        by_mode.mode,
        (
            count(*) over (peers order by by_mode.edf_1y) + rank() over (peers order by by_mode.edf_1y) - 1
        ) / (2 * count(*) over peers) as percentile
    from mode_edfs as by_mode
    inner join fso_edfs as fso on by_mode.row_id = fso.row_id
    where by_mode.edf_1y is not null
    window peers as (
        partition by
            by_mode.month,
            by_mode.mode,
            fso.kind,
            case $peers when 'region' then fso.region when 'country' then fso.country end
    )
),

-- The rows whose future is among the data that the prior was fitted on.
prior_data as (
    select fso.row_id
    from fso_edfs as fso
    inner join edf_priors on fso.kind = edf_priors.kind and last_day(fso.month) < edf_priors.fitted_as_of
    where fso.edf_1y is not null and fso.is_home
)

select
    by_mode.month,
    by_mode.entity_id,
    by_mode.mode,
    by_mode.edf_1y,
    by_mode.edf_5y,
    grades.grade as implied_rating,
    round(ranked.percentile, 6) as percentile,
    case when by_mode.edf_1y is not null then fso.model_id end as model_id,
    by_mode.reason,
    fso.statement_date,
    fso.score_1y,
    fso.score_5y,
    case when by_mode.edf_1y is null then null when fso.score_5y is null then 'extrapolated' else 'model' end
        as basis_5y,
    fso.coverage,
    by_mode.factor,
    by_mode.cycle_source,
    by_mode.edf_1y_lower,
    by_mode.edf_1y_upper,
    by_mode.edf_5y_lower,
    by_mode.edf_5y_upper,
    prior_data.row_id is not null and month_models.has_prior_1y as seen_by_prior_1y,
    prior_data.row_id is not null
    and if(fso.score_5y is null, month_models.has_prior_1y, month_models.has_prior_5y) as seen_by_prior_5y,
    if(fso.statement_id is null, null, fso.benchmark_value) as benchmark_value,
    benchmark.direction as benchmark_direction,
    statements.total_assets,
    fso.country,
    fso.region,
    fso.kind,
    fso.kind_source,
    by_mode.previous_model_edf_1y
from mode_edfs as by_mode
inner join fso_edfs as fso on by_mode.row_id = fso.row_id
left join month_models on fso.month = month_models.month and fso.kind = month_models.kind
left join edf_candidates as benchmark on fso.kind = benchmark.kind and benchmark.role = 'benchmark'
left join prior_data on by_mode.row_id = prior_data.row_id
left join ranked on by_mode.row_id = ranked.row_id and by_mode.mode = ranked.mode
left join edf_statements as statements on fso.statement_id = statements.statement_id
left join master_scale as grades on by_mode.edf_1y > grades.lower_pd and by_mode.edf_1y <= grades.upper_pd
