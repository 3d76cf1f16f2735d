-- One row per default of a facility in the last ten years, as it stood a month ago, with the month's news.
-- One that was written off is still followed, since money may yet come in. Amounts are at this month's exchange rate.
-- materialized: view
with news as (
    select * from workout_news
    where month = $month
),

today as (
    select * from open_loans
    where month = $month
),

rates as (
    select * from foreign_rates
    where month = $month
),

known as (
    select
        *,
        coalesce(closed_as = 'written_off', true) as is_followed
    from previous.workouts
    where default_date > $month - interval 10 year or not is_closed
),

started as (
    select
        news.entity_id,
        news.facility_id,
        news.default_date,
        news.facility_type,
        news.interest_rate,
        greatest(news.balance_before, 0) as ead,
        greatest(news.balance_before, 0) as balance,
        true as is_followed
    from news
    where
        news.starts and not exists (
            select 1 from known
            where
                known.entity_id = news.entity_id
                and known.facility_id = news.facility_id
                and (known.is_followed or known.default_date = news.default_date)
        )
),

everyone as (
    select * from known
    union all by name
    select * from started
)

select
    everyone as before,  -- noqa: RF02
    if(everyone.is_followed, news, null) as news,  -- noqa: RF02
    case
        when not everyone.is_followed then everyone.closed_as
        when today.month is not null then if(today.in_default, null, 'cured')
        when news.closed_as = 'unexplained' then null
        when news.closed_as is not null then if(news.closed_as = 'written_off', 'written_off', 'repaid')
        else everyone.closed_as
    end as closed_as,
    today.balance as open_balance,
    coalesce(today.status_date, $month) as status_date,
    coalesce(rates.rate, everyone.exchange_rate) as exchange_rate,
    coalesce(rates.rate / everyone.exchange_rate, 1) as revalued
from everyone
left join news using (entity_id, facility_id)
left join today using (entity_id, facility_id)
left join rates using (entity_id, facility_id)
