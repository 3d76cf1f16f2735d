-- The vintage curves of the latest eight half-years, each pooled, up to the age that all of its months have reached.
with pooled as (
    select
        year(vintage) || if(month(vintage) <= 6, ' first half', ' second half') as vintages,
        months_on_book,
        sum(defaults) / sum(facilities) as default_rate,
        count(*) as months_pooled
    from vintage_curves
    where month = $month
    group by all
)

select *
from pooled
qualify
    months_pooled = max(months_pooled) over (partition by vintages)
    and dense_rank() over (order by vintages desc) <= 8
order by vintages, months_on_book
