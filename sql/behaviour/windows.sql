-- The periods in each month's sample window, numbered by their first month.
with pairs as (
    select
        unnest($months::date[]) as month,
        unnest($periods::integer[]) as period
)

select
    month,
    period,
    last_day(month_start(period + $period_months::integer - 1)) as period_end
from pairs
