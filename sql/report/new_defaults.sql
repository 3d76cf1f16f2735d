select distinct
    defaults.entity_id,
    coalesce(entities.name, defaults.entity_id) as name,
    count(distinct defaults.entity_id) over () as total
from input.defaults as defaults
left join input.entities as entities on defaults.entity_id = entities.entity_id
where defaults.default_date between $month and $month_end
order by defaults.entity_id
limit $most
