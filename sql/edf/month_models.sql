-- One row per month and kind of firm, with what other steps need of its model.
select
    month,
    kind,
    any_value(model_id) as model_id,
    any_value(mean_edf) filter (where horizon_years = 1) as mean_edf,
    any_value(gamma) filter (where horizon_years = 1) as gamma_1y,
    any_value(gamma) filter (where horizon_years = 5) as gamma_5y,
    bool_or(fallback is not null and horizon_years = 1) is true as has_prior_1y,
    bool_or(fallback is not null and horizon_years = 5) is true as has_prior_5y
from edf_models
group by month, kind
