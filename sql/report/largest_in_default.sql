-- The obligors in default with the highest exposure.
select
    concat(entities.name || ' · ', entity_id) as obligor,
    sum(ecl.ead) as exposure,
    customer_status.days_past_due,
    customer_status.default_date,
    sum(ecl.ecl) as provision,
    count(*) over () as total
from ecl
left join customer_status using (month, entity_id)
left join entities_in($month) as entities using (entity_id)
where month = $month and ecl.stage = 3 and ecl.ead > 0
group by entity_id, entities.name, customer_status.days_past_due, customer_status.default_date
order by exposure desc, obligor asc
limit $most
