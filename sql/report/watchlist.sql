-- Each list shows the first of every method in turn.
with picked as (
    select * from watchlist
    where month = $month
    qualify row_number() over (partition by list order by position, method) <= $most
)

select
    picked.list,
    picked.method,
    picked.entity_id,
    entities.name,
    picked.pd,
    picked.calibrated_pd,
    picked.grade,
    picked.detail,
    pd_summary.basis
from picked
left join input.entities as entities on picked.entity_id = entities.entity_id
left join pd_summary
    on pd_summary.month = $month and picked.entity_id = pd_summary.entity_id and picked.method = pd_summary.method
order by picked.list, picked.method, picked.position
