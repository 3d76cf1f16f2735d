select
    count(*) as facilities,
    sum(balance) as balance,
    sum(balance * (days_past_due > 30)::integer) as over_30_days,
    sum(balance * in_default::integer) as in_default
from facility_status
where month = $month
