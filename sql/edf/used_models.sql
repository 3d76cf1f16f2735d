-- One row per model and horizon, with its JSON.
select
    kind,
    model_id,
    horizon_years,
    bool_or(has_prior) as has_prior,
    arg_min(model_json, month) as model_json
from scoring_models
group by kind, model_id, horizon_years
