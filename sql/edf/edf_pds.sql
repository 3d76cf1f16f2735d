-- One row per month and firm: what the method gives to the summary, in the mode that `summary.edf_mode` chooses.
-- A row is not tested if the prior behind it was fitted on its country's later failures.
-- materialized: view
with flags as (
    select
        month,
        entity_id,
        string_agg(description, '; ' order by flag) as flags
    from edf_flags
    group by month, entity_id
)

select
    edf.month,
    edf.entity_id,
    edf.edf_1y as pd,
    edf.edf_1y as calibrated_pd,
    edf.previous_model_edf_1y as previous_model_pd,
    edf.edf_1y_lower as pd_lower,
    edf.edf_1y_upper as pd_upper,
    if(edf.seen_by_prior_5y, null, edf.edf_5y) as five_year_pd,
    edf.implied_rating as method_grade,
    edf.entity_id as curve,
    flags.flags,
    -- A month that was closed before the column existed has only its model's name to go by.
    coalesce(edf.seen_by_prior_1y, starts_with(edf.model_id, 'bundled')) as is_untestable,
    if(edf.benchmark_direction = 'rises', 1, -1) * edf.benchmark_value as benchmark_risk,
    edf.total_assets,
    coalesce(edf.kind != 'company', true) as is_financial,
    coalesce(edf.region, edf.country) as region,
    edf.reason
from edf
left join flags on edf.month = flags.month and edf.entity_id = flags.entity_id
where edf.mode = $edf_mode
