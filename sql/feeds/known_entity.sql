-- The rows of a feed whose entity is not in entities, with the first line of a few such entities.
with unknown as (
    select
        feed_rows.entity_id,
        count(*) as row_count,
        min(feed_rows.source_file) as first_file,
        arg_min(feed_rows.source_line, row(feed_rows.source_file, feed_rows.source_line)) as first_line
    from feed_rows
    anti join input.entities as entities on feed_rows.entity_id = entities.entity_id
    group by feed_rows.entity_id
)

select
    coalesce(sum(row_count), 0) as failing_rows,
    arg_min(format('{}, line {}: {}', first_file, first_line, entity_id), row(first_file, first_line), $examples)
        as examples
from unknown
