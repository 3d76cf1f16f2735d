-- The obligors whose final grade has fallen since last month, the farthest first, and then the largest.
with book as (
    select
        entity_id,
        sum(ead) as exposure
    from ecl
    where month = $month
    group by entity_id
)

select
    concat(entities.name || ' · ', entity_id) as obligor,
    book.exposure,
    earlier.grade as previous_grade,
    latest.grade,
    list_position($grades, latest.grade) - list_position($grades, earlier.grade) as notches,
    latest.pd,
    latest.method,
    count(*) over () as total
from obligor_pd as latest
inner join obligor_pd as earlier using (entity_id)
left join entities_in($month) as entities using (entity_id)
left join book using (entity_id)
where latest.month = $month and earlier.month = $previous and latest.at_risk and notches > 0
order by notches desc, book.exposure desc nulls last, entity_id asc
limit $most
