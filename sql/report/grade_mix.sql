-- One row per final grade. Where there is a book, only its obligors count.
with book as (
    select
        entity_id,
        sum(ead) as exposure
    from ecl
    where month = $month
    group by entity_id
)

select
    coalesce(obligor_pd.grade, 'no PD') as grade,
    count(*) as obligors,
    sum(book.exposure) as exposure
from obligor_pd
left join book using (entity_id)
where
    obligor_pd.month = $month
    and (book.entity_id is not null or (obligor_pd.at_risk and obligor_pd.pd is not null and not exists (from book)))
group by all
order by grade
