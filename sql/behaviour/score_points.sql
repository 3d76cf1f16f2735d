-- One row per month, scored customer and included element. Paper: "Scoring Engine".
-- materialized: view
select
    month,
    entity_id,
    cells.element,
    placements.value,
    placements.category,
    cells.bucket,
    cells.points,
    cells.weight,
    cells.weighted_points
from placements
semi join payment_history using (month, entity_id)
inner join cells using (cell)
where cells.included
