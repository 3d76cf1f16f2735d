-- One row per key and column in which a closed month's table, as it would be computed now, differs from the signed one.
-- Rows are matched by hash first, which is cheap; only those that differ are taken apart into their cells.
with signed_only as (
    select signed_rows.*
    from signed_rows
    anti join current_rows on signed_rows.row_hash = current_rows.row_hash
),

current_only as (
    select current_rows.*
    from current_rows
    anti join signed_rows on current_rows.row_hash = signed_rows.row_hash
),

paired as (
    select
        coalesce(signed_only.row_key, current_only.row_key) as row_key,
        case
            when signed_only.row_hash is null then 'added'
            when current_only.row_hash is null then 'removed'
            else 'changed'
        end as change,
        unnest(signed_only.cells) as signed_cell,
        unnest(current_only.cells) as current_cell
    from signed_only
    full join current_only on signed_only.row_key is not distinct from current_only.row_key
),

cells as (
    select
        row_key,
        change,
        coalesce(signed_cell['name'], current_cell['name']) as column_name,
        signed_cell['text'] as closed_value,
        current_cell['text'] as current_value,
        abs(signed_cell['number'] - current_cell['number'])
        <= $rounding * greatest(abs(signed_cell['number']), 0.001) as is_rounding
    from paired
)

select
    $month::date as month,
    $table_name::varchar as table_name,
    to_json(row_key)::varchar as row_key,
    json_extract_string(to_json(row_key), 'entity_id') as entity_id,
    change,
    column_name,
    closed_value,
    current_value
from cells
where closed_value is distinct from current_value and is_rounding is not true
order by row_key, column_name
