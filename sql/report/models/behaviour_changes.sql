-- One row per change of the behavioural model, with that month's customers under both models; the latest first.
-- A PD's place on the scale is the number of the grades' upper bounds, $bounds, that lie below it.
with moved as (
    select
        month,
        customers,
        pd,
        previous_model_pd,
        len(list_filter($bounds::double[], lambda bound: bound < pd))
        - len(list_filter($bounds::double[], lambda bound: bound < previous_model_pd)) as notches
    from risk_profiles
    where month <= $month and previous_model_pd is not null and customers > 0
)

select
    moved.month,
    behaviour_models.model_id as model,
    sum(moved.customers)::bigint as rated,
    coalesce(sum(moved.customers) filter (moved.notches < 0), 0)::bigint as upgraded,
    coalesce(sum(moved.customers) filter (moved.notches > 0), 0)::bigint as downgraded,
    weighted_avg(moved.previous_model_pd, moved.customers) as previous_mean_pd,
    weighted_avg(moved.pd, moved.customers) as mean_pd
from moved
inner join behaviour_models on moved.month = behaviour_models.month
group by moved.month, behaviour_models.model_id
order by moved.month desc
