-- One row per refit of one kind's EDF model, or update that moved a quarter of the grades; the latest first.
-- A refit in a month that is not published shows in the next that is, without its effect.
with models as (
    select
        month,
        model_id,
        (fitted_as_of is distinct from lag(fitted_as_of) over by_month) and row_number() over by_month > 1 as is_new
    from edf_models
    where coalesce(kind, 'bank') = $kind and horizon_years = 1 and month <= $month
    window by_month as (order by month)
)

select
    models.month,
    models.model_id as model,
    changes.firms as rated,
    changes.upgraded,
    changes.downgraded,
    changes.previous_mean_edf as previous_mean_pd,
    changes.mean_edf as mean_pd
from models
left join edf_model_changes as changes on models.month = changes.month and changes.kind = $kind
where models.is_new or changes.is_refit or changes.upgraded + changes.downgraded >= changes.firms / 4
order by models.month desc
