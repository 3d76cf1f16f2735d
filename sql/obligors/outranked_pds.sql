-- One row per month, entity and method that gives way to another method.
-- Methods with a PD come first, and of those the ones for which the entity is at risk. Then `precedence` decides, but
-- a method that rates borrowers prevails where its PD is higher and the customer is late.
with contested as (
    select
        month,
        entity_id
    from pd_summary
    where (select min(summary.method) < max(summary.method) from pd_summary as summary)
    group by month, entity_id
    having count(*) > 1
),

ranked as (
    select
        month,
        entity_id,
        method,
        pd_summary.calibrated_pd,
        methods.rates_borrowers and pd_summary.days_past_due > $arrears_prevail_days as sees_arrears,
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
)

select
    month,
    entity_id,
    method
from ranked
qualify row_number() over (
    partition by month, entity_id order by if(place = 1 or sees_arrears, calibrated_pd, null) desc nulls last, place asc
) > 1
