-- The line on which each row starts, and whatever it holds beyond the header's width.
with measured as (
    select
        position,
        cells,
        case when $in_text then len(string_split(coalesce(array_to_string(cells, ''), ''), chr(10))) else 1 end as lines
    from listed_rows
)

select
    cells,
    ($first_line + sum(lines) over (order by position rows unbounded preceding) - lines)::bigint as line,
    len(cells) as width,
    nullif(trim(array_to_string(list_slice(cells, $width + 1, len(cells)), ' ')), '') as overflow
from measured
