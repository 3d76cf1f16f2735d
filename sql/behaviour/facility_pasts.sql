-- All that later months need of the months before `first_day`. Month and rank are packed into one number whose maximum
-- is the latest month's worst rank; `last_period` is the same for the period of the last update.
select
    facility,
    max(month_no * 1000 + 999 - update_rank) as last_update,
    max((month_no - month_no % $period_months::integer) * 1000 + 999 - update_rank) as last_period,
    max(case when active then month_no end) as last_active_month,
    arg_max(amount_outstanding, stamp) as balance
from observations
where known_date < $first_day
group by facility
