-- The head of each list, which takes the first of every method in turn.
with picked as (
    select * from watchlist
    where month = $month
    qualify row_number() over (partition by list order by position, method) <= $most
)

select
    picked.list,
    picked.method,
    concat(entities.name || ' · ', entity_id) as obligor,
    picked.calibrated_pd,
    picked.grade,
    picked.detail
from picked
left join entities_in($month) as entities using (entity_id)
order by picked.list, picked.method, picked.position
