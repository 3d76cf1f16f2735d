-- One row per customer and month with an update: the most severe of its facilities', with the sum of their exposures.
-- Paper: "Credit Update".
select
    month,
    entity_id,
    min(update_rank) as update_rank,
    max(days_late) as days_late,
    round(sum(amount_outstanding), 6) as amount_outstanding
from facility_updates
group by month, entity_id
