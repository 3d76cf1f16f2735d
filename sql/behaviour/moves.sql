-- Updates counted by everything that the grids and matrices tell apart, except the score. `updates` names either the
-- monthly or the longer periods' updates.
select
    grid,
    month_no,
    previous_rank,
    update_rank,
    after_gap,
    count(*) as n,
    sum(exposure::decimal(38, 9)) as exposure
from query_table($updates)
where month_no >= $first_month
group by grid, month_no, previous_rank, update_rank, after_gap
