-- One row per line that has loaded as a bank, though it is called a total or its assets are those of all the others.
with called_total as (
    select entity_id
    from typed
    group by entity_id
    having regexp_matches(min(entity_id), $total)
),

sums as (
    select arg_max(line, total_assets) as line
    from typed
    group by statement_date
    having count(total_assets) > 4 and abs(2 * max(total_assets) / sum(total_assets) - 1) < 0.0005
)

select
    line,
    entity_id as detail
from typed
where
    entity_id in (select called_total.entity_id from called_total)
    or line in (select sums.line from sums)
