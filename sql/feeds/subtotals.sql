-- One row per line of a statements file that is a group's total or heading.
-- A total is called one, and its size is the sum of the banks between it and another total, a heading or an end of the
-- file. A heading has a name and no figure, and is told from a bank only in a file that has totals.
with marked as (
    select
        *,
        regexp_matches(entity_id, $total) as is_called_total
    from sizes
),

running as (
    select
        *,
        sum(if(is_called_total, 0, coalesce(size, 0))) over by_line as size_so_far,
        count(*) filter (where not is_called_total and not is_empty) over by_line as banks_so_far,
        line = max(line) over (partition by statement_date) as is_last
    from marked
    window by_line as (partition by statement_date order by line)
),

borders as (
    select
        statement_date,
        size_so_far,
        banks_so_far
    from running
    where is_called_total or is_empty or is_last
    union
    select
        statement_date,
        0 as size_so_far,
        0 as banks_so_far
    from running
),

totals as (
    select distinct running.line
    from running
    inner join borders on running.statement_date = borders.statement_date
    where
        running.is_called_total
        and running.banks_so_far <> borders.banks_so_far
        and abs(abs(running.size_so_far - borders.size_so_far) / running.size - 1) < 0.0001
)

select
    line,
    'skipped' as outcome,
    if(is_empty, 'heading', 'totals row') as cause
from running
where
    line in (select totals.line from totals)
    or (is_empty and exists (select 1 from totals))
    or (is_empty and contains(entity_id, ' ') and 'totals row' in (select set_aside.cause from set_aside))
