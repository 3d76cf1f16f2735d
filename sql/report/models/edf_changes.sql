-- One row per refit of one kind's EDF model, or update that moved a quarter of the grades; the latest first.
select
    month,
    model_id as model,
    firms as rated,
    upgraded,
    downgraded,
    previous_mean_edf as previous_mean_pd,
    mean_edf as mean_pd
from edf_model_changes
where kind = $kind and month <= $month and (is_refit or upgraded + downgraded >= firms / 4)
order by month desc
