-- Twenty years of the eight cycles with the most listed firms, then by name.
with recent as (
    select
        month,
        factor,
        listed_banks,
        country || if(kind = 'company', ', companies', '') as country
    from credit_cycle
    where month between $month - interval 20 year and $month and cycle_source <> 'none'
),

shown as (
    select country from recent
    group by country
    order by max(listed_banks) desc, country asc
    limit 8
)

select
    recent.month,
    recent.country,
    recent.factor
from recent
semi join shown on recent.country is not distinct from shown.country
order by recent.country, recent.month
