-- One row per entity whose greatest market value is below 1% of its least book equity, or whose least is over 100 times
-- its greatest. A failing bank's shares fall far, but not on every day of its history.
with markets as (
    select
        entity_id,
        min(source_file) as source_file,
        min(market_cap) as least_value,
        max(market_cap) as greatest_value
    from input.market
    where market_cap > 0
    group by entity_id
),

books as (
    select
        entity_id,
        min(equity) as least_equity,
        max(equity) as greatest_equity
    from input.statements
    where equity > 0
    group by entity_id
)

select
    markets.source_file,
    null::bigint as source_line,
    format('{}: {:.2g} of book equity', markets.entity_id, markets.greatest_value / books.greatest_equity) as detail
from markets
inner join books on markets.entity_id = books.entity_id
where markets.greatest_value < 0.01 * books.least_equity or markets.least_value > 100 * books.greatest_equity
