-- Five years of the six portfolios whose latest E_μ is lowest.
with recent as (
    select * from e_mu
    where month between $month - interval 5 year and $month and e_mu is not null
),

shown as (
    select portfolio_id from recent
    group by portfolio_id
    order by max(month) desc, arg_max(e_mu, month) asc, portfolio_id asc
    limit 6
)

select
    recent.month,
    recent.portfolio_id,
    recent.e_mu
from recent
semi join shown on recent.portfolio_id = shown.portfolio_id
order by recent.portfolio_id, recent.month
