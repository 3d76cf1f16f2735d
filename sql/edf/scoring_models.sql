-- One row per month, horizon and model that scores the month: the one in force, and a challenger under a pin.
-- materialized: view
with both_kinds as (
    select * from edf_models
    union all
    select * from challenger_models
)

select
    month,
    horizon_years,
    model_id,
    model_json
from both_kinds
where model_id is not null and model_json is not null
