-- Puts each subject in one cell of an element: the bucket or category that holds its value, else (other) or (missing).
-- An element's cells are numbered in a row, buckets in rising order, with those two last.
insert into placements
select
    customer,
    month_no,
    case
        when value is not null then $first_cell + len(list_filter($bounds::double[], lambda bound: bound < value))
        when category is not null
            then coalesce($first_cell + list_position($categories::varchar[], lower(category)) - 1, $last_cell - 1)
        else $last_cell
    end as cell,
    value,
    category
from element_values
