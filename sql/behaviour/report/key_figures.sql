select
    count(*) as customers_with_an_update,
    count(*) filter (days_late > 30) as over_30_days_late,
    count(*) filter (is_credit_event) as credit_events
from credit_updates
where month = $month and level = 'customer'
