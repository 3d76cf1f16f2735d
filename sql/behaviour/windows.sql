-- One row per month and period in its sample window: the latest whole periods, since the book began.
-- Paper: "Sample Window".
select
    months.month,
    (months.month - to_months(month(months.month) % $period_months + steps.back * $period_months))::date as last_month,
    last_day(last_month) as period_end
from months
cross join range($window_months // $period_months) as steps (back)
where last_month >= (select book_start.month from book_start)
