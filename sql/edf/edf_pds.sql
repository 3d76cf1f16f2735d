-- One row per month and bank: what the method gives to the summary, in the mode that `summary.edf_mode` chooses.
-- The bundled model may have seen the future of the rows that it scored, so they are not tested.
-- materialized: view
select
    month,
    entity_id,
    edf_1y as pd,
    if(starts_with(model_id, 'bundled'), null, edf_1y) as calibrated_pd,
    edf_5y as five_year_pd,
    implied_rating as method_grade,
    entity_id as curve,
    starts_with(model_id, 'bundled') as is_untestable,
    if(benchmark_direction = 'rises', 1, -1) * benchmark_value as benchmark_risk,
    total_assets,
    coalesce(region, country) as region,
    reason
from edf
where mode = $edf_mode
