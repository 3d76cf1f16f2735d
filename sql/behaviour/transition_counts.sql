select
    wanted_months.month,
    case when monthly_moves.grid = 'all' then 'customer' else 'facility' end as level,
    monthly_moves.previous_rank as from_rank,
    monthly_moves.update_rank as to_rank,
    sum(monthly_moves.n) as n,
    exact_sum(monthly_moves.exposure) as amount_outstanding
from monthly_moves
inner join wanted_months on monthly_moves.month_no = wanted_months.month_no
where monthly_moves.previous_rank is not null
group by all
