-- One row per month, open facility and collateral: the latest valuation, moved by its index to the month's end, in the
-- reporting currency. A collateral that several facilities name has one value, the latest that any of them was given.
-- A valuation of 0 releases that facility alone.
with secured as (
    select
        month,
        entity_id,
        facility_id,
        facilities.balance,
        collateral.collateral_id,
        arg_max(
            {
                'day': collateral.as_of_date,
                'value': collateral.value,
                'index': lower(trim(collateral.index)),
                'currency': coalesce(
                    upper(trim(collateral.currency)), foreign_rates.currency, upper(trim($reporting_currency::varchar))
                )
            },
            collateral.as_of_date
        ) as own
    from facility_status as facilities
    inner join input.collateral as collateral using (entity_id, facility_id)
    left join foreign_rates using (month, entity_id, facility_id)
    where collateral.as_of_date <= last_day(month) and month in (select months.month from months)
    group by all
),

valued as (
    select
        * exclude (own),  -- noqa: AM04, RF02
        unnest(if(collateral_id is null, own, max(own) over (partition by month, collateral_id)))  -- noqa: AL03
    from secured
    where own['value'] > 0
),

history as (
    select
        months.month,
        economy_rows.series,
        economy_rows.value,
        -- The first value stands for all earlier days too.
        if(economy_rows.date = min(economy_rows.date) over known, date '0001-01-01', economy_rows.date) as day,
        arg_max(economy_rows.value, economy_rows.date) over known as latest
    from economy_rows
    inner join months on economy_rows.known_month <= months.month
    where economy_rows.scenario is null and economy_rows.index_from is not null
    window known as (partition by months.month, economy_rows.series)
)

select
    valued.month,
    valued.entity_id,
    valued.facility_id,
    valued.collateral_id,
    valued.balance,
    valued.index,
    if(valued.currency != upper(trim($reporting_currency::varchar)), valued.currency, null) as currency,
    month_rates.rate,
    valued.value * coalesce(history.latest / nullif(history.value, 0), 1) * coalesce(month_rates.rate, 1) as value
from valued
asof left join history on valued.month = history.month and valued.index = history.series and valued.day >= history.day
left join month_rates on valued.month = month_rates.month and valued.currency = month_rates.currency
