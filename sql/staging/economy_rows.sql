-- One row per row of the feed `economy`, with the month in which it became known. A series is an index from the month
-- in which collateral first names it.
with indices as (
    select
        lower(trim(index)) as series,
        date_trunc('month', min(as_of_date))::date as index_from
    from input.collateral
    group by all
)

select
    lower(trim(economy.series)) as series,
    economy.date,
    economy.value,
    economy.scenario,
    economy.forecast_date,
    economy.weight,
    date_trunc('month', coalesce(economy.forecast_date, greatest(economy.published_date, economy.date)))::date
        as known_month,
    indices.index_from
from input.economy as economy
left join indices on lower(trim(economy.series)) = indices.series
