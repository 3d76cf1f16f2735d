-- One row per month, kind, horizon and model that scores the month: the one in force, a challenger under a pin, and
-- last month's where it was another.
-- materialized: view
with every_role as (
    select * from edf_models
    union all by name
    select * from compared_models
)

select
    month,
    kind,
    horizon_years,
    model_id,
    model_json,
    fallback is not null as has_prior,
    role is null as is_published
from every_role
where model_id is not null and model_json is not null
