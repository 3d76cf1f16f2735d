-- The few customer months that are late at all matter for defaults and for the watchlist's order.
select
    month,
    entity_id,
    days_late
from credit_updates
where level = 'customer' and days_late > 0
