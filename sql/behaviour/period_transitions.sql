-- Each period's moves: those just counted, and the others from the stored matrix of the period's own last month.
select
    case when grid = 'all' then 'customer' else 'facility' end as level,
    month_no as period,
    previous_rank as from_rank,
    update_rank as to_rank,
    n,
    case when after_gap then n else 0 end as n_after_gap
from period_moves
where previous_rank is not null
union all
select
    level,
    month_number(month) + 1 - $period_months::integer as period,
    from_rank,
    to_rank,
    n,
    n_after_gap
from stored_transition_matrix
where period_end = last_day(month) and n > 0
