-- One row per month to compute.
select
    wanted.month,
    last_day(wanted.month) as month_end
from unnest($months::date[]) as wanted (month)
