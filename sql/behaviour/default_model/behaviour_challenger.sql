-- One row per month and customer at risk while a model is pinned: its PD beside that of the newest fit.
-- materialized: view
select
    month,
    customer_pds.entity_id,
    behaviour_models.model_id,
    customer_pds.model_pd as pd,
    pinned.grade,
    behaviour_models.newest_model_id as challenger_model_id,
    customer_pds.challenger_pd,
    newest.grade as challenger_grade
from customer_pds
inner join behaviour_models using (month)
inner join master_scale as pinned
    on customer_pds.model_pd > pinned.lower_pd and customer_pds.model_pd <= pinned.upper_pd
inner join master_scale as newest
    on customer_pds.challenger_pd > newest.lower_pd and customer_pds.challenger_pd <= newest.upper_pd
where $pinned_month::date is not null and behaviour_models.is_pinned and customer_pds.is_at_risk
