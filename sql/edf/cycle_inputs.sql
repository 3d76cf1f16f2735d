-- One row per month, scored firm and factor to apply: none in mode fso, the month's own in mode cca, and each stress
-- scenario's. Paper: 3.2.
-- materialized: view
with factors as (
    select
        month,
        kind,
        area,
        unnest(['fso', 'cca']) as mode,
        null as scenario,
        unnest([null, factor]) as factor
    from area_factors
    union all
    select
        month,
        kind,
        area,
        null as mode,
        scenario,
        factor
    from stress_factors
    where factor is not null
)

select
    fso.row_id,
    factors.mode,
    factors.scenario,
    factors.factor,
    fso.edf_1y,
    fso.edf_5y,
    fso.previous_model_edf_1y,
    fso.error_1y,
    fso.error_5y,
    month_models.gamma_1y,
    month_models.gamma_5y,
    month_models.mean_edf
from fso_edfs as fso
inner join factors on fso.month = factors.month and fso.kind = factors.kind and fso.area = factors.area
inner join month_models on fso.month = month_models.month and fso.kind = month_models.kind
where fso.edf_1y is not null
