-- One row per month, scored bank and factor to apply: its month's own (no scenario), then each stress scenario's.
-- materialized: view
with factors as (
    select
        month,
        area,
        null as scenario,
        factor
    from area_factors
    union all
    select
        month,
        area,
        scenario,
        factor
    from scenarios
)

select
    fso.row_id,
    factors.scenario,
    factors.factor,
    fso.edf_1y,
    fso.edf_5y,
    month_models.gamma_1y,
    month_models.gamma_5y,
    month_models.mean_edf
from fso
inner join factors on fso.month = factors.month and fso.area = factors.area
inner join month_models on fso.month = month_models.month
where fso.edf_1y is not null and factors.factor is not null
