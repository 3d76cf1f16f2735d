-- The entities whose default began in the month, by the ledger or the feed `defaults`; the largest balance first.
with defaulted as (
    select entity_id from input.defaults
    where default_date between $month and $month_end
    union distinct
    select entity_id from customer_status
    where month = $month and in_default and default_date >= $month
)

select
    coalesce(entities.name, defaulted.entity_id) as name,
    count(*) over () as total
from defaulted
left join entities_in($month) as entities on defaulted.entity_id = entities.entity_id
left join customer_status on defaulted.entity_id = customer_status.entity_id and customer_status.month = $month
order by customer_status.balance desc nulls last, defaulted.entity_id asc
limit $most
