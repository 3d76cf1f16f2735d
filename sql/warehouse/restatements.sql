-- Rows are matched by hash first, which is cheap; only those that differ are then matched by key.
with gone as (
    select
        rows_before.month,
        rows_before.row_key,
        true as was_there
    from rows_before
    anti join rows_after on rows_before.row_hash = rows_after.row_hash
),

come as (
    select
        rows_after.month,
        rows_after.row_key,
        false as was_there
    from rows_after
    anti join rows_before on rows_after.row_hash = rows_before.row_hash
),

differing as (
    select * from gone
    union all
    select * from come
),

by_key as (
    select
        month,
        row_key,
        bool_or(was_there) as in_before,
        bool_or(not was_there) as in_after
    from differing
    group by month, row_key
)

select
    month,
    count(*) filter (not in_before) as rows_added,
    count(*) filter (not in_after) as rows_removed,
    count(*) filter (in_before and in_after) as rows_changed,
    to_json(min(row_key, 100))::varchar as row_keys
from by_key
group by month
order by month
