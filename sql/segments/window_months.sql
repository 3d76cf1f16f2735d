-- One row per month to compute, and per earlier month of its window for the moves between classes.
select distinct
    (months.month - to_months(back.months_back::integer))::date as month,
    last_day(months.month - to_months(back.months_back::integer)) as month_end
from months
cross join generate_series(0, $window_months) as back (months_back)
