-- The overrides in force, those farthest from the model's PD first.
select
    concat(entities.name || ' · ', entity_id) as obligor,
    obligor_pd.model_pd,
    obligor_pd.pd,
    obligor_pd.grade,
    obligor_pd.override_reason,
    obligor_pd.override_author,
    obligor_pd.override_until,
    count(*) over () as total
from obligor_pd
left join entities_in($month) as entities using (entity_id)
where obligor_pd.month = $month and obligor_pd.method = 'override'
order by abs(obligor_pd.pd - obligor_pd.model_pd) desc nulls last, entity_id asc
limit $most
