-- One row per line that is not loaded. Of several faults the first column's is named, and the causes list them all.
with rejected as (
    select
        line,
        first(column_name order by column_name, cause) as column_name,
        first(value order by column_name, cause) as value,
        case
            when count(*) = 1 then min(cause)
            else string_agg(concat_ws(': ', column_name, cause), '; ' order by column_name, cause)
        end as cause,
        'rejected' as outcome
    from faults
    group by line
    union all
    select
        line,
        null as column_name,
        null as value,
        cause,
        outcome
    from set_aside
)

select
    source_line(rejected.line) as line,
    rejected.column_name,
    rejected.value,
    rejected.cause,
    rejected.outcome,
    raw_rows.raw_row
from rejected
inner join raw_rows on rejected.line = raw_rows.line
union all
select
    unnest($title_lines::bigint[]) as line,
    null as column_name,
    null as value,
    'above the header' as cause,
    'skipped' as outcome,
    unnest($titles::varchar[]) as raw_row
