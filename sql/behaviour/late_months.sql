-- One row per customer and month's end at which it was late, from a year before the months in hand.
select
    month,
    entity_id,
    days_past_due
from customer_status
where days_past_due > 0
