-- The head of each list. The largest downgrades come first; the other lists take the first of every method in turn.
with book as (
    select
        entity_id,
        sum(ead) as exposure
    from ecl
    where month = $month
    group by entity_id
),

placed as (
    select
        *,
        count(*) over (partition by list) as total,
        row_number() over (
            partition by list
            order by try_cast(regexp_extract(detail, '^down (\d+)', 1) as integer) desc, position asc, method asc
        ) as place
    from watchlist
    where month = $month
)

select
    placed.list,
    placed.method,
    concat(entities.name || ' · ', entity_id) as obligor,
    book.exposure,
    placed.calibrated_pd,
    placed.detail,
    placed.total
from placed
left join entities_in($month) as entities using (entity_id)
left join book using (entity_id)
where placed.place <= $most
order by placed.list, placed.place
