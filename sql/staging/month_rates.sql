-- One row per month and foreign currency that has a rate in it: the latest. An earlier month's rate is too old.
select
    date_trunc('month', date)::date as month,
    upper(trim(currency)) as currency,
    arg_max(rate, date) as rate
from input.exchange_rates
where upper(trim(currency)) != upper(trim($reporting_currency::varchar))
group by all
