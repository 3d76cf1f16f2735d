-- The obligors at risk with the highest exposure × final PD; without a book, those with the highest PD.
with book as (
    select
        entity_id,
        sum(ead) as exposure,
        sum(ecl) as provision,
        max(stage) as stage
    from ecl
    where month = $month
    group by entity_id
)

select
    concat(entities.name || ' · ', entity_id) as obligor,
    book.exposure,
    obligor_pd.pd,
    obligor_pd.pd_lower,
    obligor_pd.pd_upper,
    obligor_pd.grade,
    obligor_pd.method,
    book.stage,
    book.provision,
    count(*) over () as total
from obligor_pd
left join book using (entity_id)
left join entities_in($month) as entities using (entity_id)
where
    obligor_pd.month = $month
    and obligor_pd.at_risk
    and obligor_pd.pd is not null
    and (book.entity_id is not null or not exists (from book))
order by obligor_pd.pd * book.exposure desc nulls last, obligor_pd.pd desc, entity_id asc
limit $most
