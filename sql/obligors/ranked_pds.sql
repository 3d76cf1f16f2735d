-- One row per month, entity and method, for the entities that several methods score, with the method's place.
-- Methods with a PD come first, and of those the ones for which the entity is at risk. Then `precedence` decides.
with contested as (
    select
        month,
        entity_id
    from pd_summary
    where (select min(summary.method) < max(summary.method) from pd_summary as summary)
    group by month, entity_id
    having count(*) > 1
)

select
    month,
    entity_id,
    method,
    methods.rates_borrowers,
    pd_summary.calibrated_pd,
    pd_summary.pd_lower,
    pd_summary.pd_upper,
    pd_summary.curve,
    pd_summary.days_past_due,
    row_number() over (
        partition by month, entity_id
        order by
            pd_summary.calibrated_pd is null,
            not pd_summary.at_risk,
            list_position($precedence::varchar[], method) nulls last,
            method
    ) as place
from pd_summary
inner join contested using (month, entity_id)
inner join methods using (method)
