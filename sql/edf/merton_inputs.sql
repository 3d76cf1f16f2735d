-- One row per month and listed firm: its last market value in the month, the volatility of its returns over twelve
-- months, and the liabilities in its latest known statement. Paper: 3.2.
-- A firm stays for a year after its last quote, with a reason.
-- One that has defaulted counts while it is quoted: dropping it would flatter the cycle in the very months of a crisis.
-- Variance is Σ return² ÷ years elapsed, so that holidays and gaps need no rule; decimals make the sum exact.
with quotes as (
    select
        market.entity_id,
        market.date,
        market.risk_free_rate,
        market.distance_to_default,
        date_trunc('month', market.date)::date as month,
        nullif(market.market_cap, 0) as market_cap
    from input.market as market
    where market.date <= $last_day
),

daily_returns as (
    select
        entity_id,
        month,
        ln(market_cap) - ln(lag(market_cap) over by_day) as log_return,
        date - lag(date) over by_day as days
    from quotes
    where market_cap is not null
    window by_day as (partition by entity_id order by date)
),

monthly_returns as (
    select
        entity_id,
        month,
        count(*) as return_count,
        sum(days) as days,
        sum(pow(log_return, 2)::decimal(38, 20)) as squares
    from daily_returns
    where days <= 62
    group by entity_id, month
),

month_ends as (
    select
        entity_id,
        month,
        arg_max(market_cap, date) as market_cap,
        arg_max(risk_free_rate, date) as risk_free_rate,
        arg_max(distance_to_default, date) as given_distance
    from quotes
    group by entity_id, month
),

listed_months as (
    select distinct
        month_ends.entity_id,
        (month_ends.month + to_months(ahead.months::integer))::date as month
    from month_ends
    cross join range(12) as ahead (months)
),

trailing_year as (
    select
        listed_months.entity_id,
        listed_months.month,
        month_ends.market_cap,
        month_ends.given_distance,
        coalesce(last(month_ends.risk_free_rate ignore nulls) over last_year, 0) as risk_free_rate,
        coalesce(sum(monthly_returns.return_count) over last_year, 0)::bigint as return_count,
        sqrt(
            (sum(monthly_returns.squares) over last_year)::double * 365.25 / sum(monthly_returns.days) over last_year
        ) as equity_volatility
    from listed_months
    left join month_ends on listed_months.entity_id = month_ends.entity_id and listed_months.month = month_ends.month
    left join monthly_returns
        on listed_months.entity_id = monthly_returns.entity_id and listed_months.month = monthly_returns.month
    window last_year as (
        partition by listed_months.entity_id order by listed_months.month rows between 11 preceding and current row
    )
)

select
    trailing_year.month,
    trailing_year.entity_id,
    if(statements.statement_id is null, spells.usual_kind, used.kind) as kind,
    statements.statement_date,
    trailing_year.market_cap,
    statements.liabilities,
    trailing_year.risk_free_rate,
    trailing_year.return_count,
    trailing_year.equity_volatility,
    trailing_year.given_distance,
    case
        when trailing_year.given_distance is not null then null
        when trailing_year.market_cap is null then 'no market value in the month'
        when trailing_year.return_count < $min_returns then 'fewer than ' || $min_returns || ' returns in 12 months'
        when trailing_year.equity_volatility = 0 then 'the market value has not moved'
        when statements.statement_id is null then 'no statement known'
        when date_diff('month', statements.statement_date, trailing_year.month) > $statement_max_age_months
            then 'latest statement is older than ' || $statement_max_age_months || ' months'
        when coalesce(statements.liabilities, 0) <= 0 then 'the statement gives no liabilities'
        when trailing_year.market_cap < statements.liabilities / 1e6
            then 'the market value is under a millionth of the liabilities: is it a share price, or in another unit?'
    end as reason
from trailing_year
inner join firm_spells as spells
    on
        trailing_year.entity_id = spells.entity_id
        and trailing_year.month between spells.holds_from and spells.holds_until
left join edf_statements as statements
    on
        trailing_year.entity_id = statements.entity_id
        and trailing_year.month >= statements.latest_from
        and trailing_year.month < statements.latest_until
left join firm_statements as used
    on
        statements.statement_id = used.statement_id
        and trailing_year.month >= used.from_month
        and trailing_year.month < used.until_month
where
    trailing_year.month <= $last_day and spells.is_in_scope
    and if(statements.statement_id is null, spells.usual_kind, used.kind) is not null
