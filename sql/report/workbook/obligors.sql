-- One row per obligor, with its final PD and the totals of its facilities.
with totals as (
    select
        entity_id,
        sum(ead) as exposure,
        sum(ecl) as provision,
        max(stage) as worst_stage
    from ecl
    where month = $month
    group by entity_id
)

select
    entity_id,
    entities.name,
    obligor_pd.pd,
    obligor_pd.pd_lower,
    obligor_pd.pd_upper,
    obligor_pd.grade,
    obligor_pd.method,
    obligor_pd.in_default,
    totals.exposure,
    totals.provision,
    totals.worst_stage,
    obligor_pd.model_pd,
    obligor_pd.model_method,
    obligor_pd.override_reason,
    obligor_pd.override_author,
    obligor_pd.override_until,
    obligor_pd.reason
from obligor_pd
left join totals using (entity_id)
left join entities_in($month) as entities using (entity_id)
where obligor_pd.month = $month
order by entity_id
