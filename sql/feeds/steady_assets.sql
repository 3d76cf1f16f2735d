-- One row per statement whose total assets are far from those of the entity's statement before.
-- A change of unit is a thousandfold, give or take the bank's own growth.
with pairs as (
    select
        entity_id,
        source_file,
        source_line,
        total_assets,
        lag(total_assets) over (partition by entity_id order by statement_date) as assets_before
    from input.statements
    where total_assets > 0
)

select
    source_file,
    source_line,
    format('{} goes from {} to {}', entity_id, assets_before, total_assets) as detail
from pairs
where greatest(total_assets / assets_before, assets_before / total_assets) >= 300
