-- Statements whose total assets are far from those of the entity's statement before.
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
    count(*) as failing_rows,
    arg_min(
        format('{}, line {}: {} goes from {} to {}', source_file, source_line, entity_id, assets_before, total_assets),
        row(source_file, source_line),
        $examples
    ) as examples
from pairs
where greatest(total_assets / assets_before, assets_before / total_assets) >= $jump
