-- The entity's final PD in the month and the twelve before, the latest first, with the totals of its facilities.
with totals as (
    select
        month,
        sum(ead) as exposure,
        sum(ecl) as provision,
        max(stage) as stage
    from ecl
    where entity_id = $entity
    group by month
)

select
    obligor_pd.*,  -- noqa: AM04
    customer_status.days_past_due,
    customer_status.default_date,
    totals.exposure,
    totals.provision,
    totals.stage
from obligor_pd
left join customer_status using (month, entity_id)
left join totals using (month)
where obligor_pd.entity_id = $entity and month between $month - interval 12 month and $month
order by month desc
