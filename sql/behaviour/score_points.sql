select
    customer_scope.month,
    customer_scope.entity_id,
    cells.element,
    placements.value,
    placements.category,
    cells.bucket,
    cells.points,
    cells.weight,
    cells.weighted_points
from placements
inner join cells on placements.cell = cells.cell
inner join customer_scope
    on placements.customer = customer_scope.customer and placements.month_no = customer_scope.month_no
where cells.included
