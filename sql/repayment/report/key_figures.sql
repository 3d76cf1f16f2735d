-- One row. The portfolio 'all' is the total of the loan book's others, so it counts only if it has no parts.
select
    count(*) as portfolios,
    count(*) filter (risk_level = 'critical') as critical,
    min(e_mu) as lowest_e_mu
from e_mu
where
    month = $month
    and (
        portfolio_id <> 'all'
        or not exists (
            select 1 from e_mu as parts
            where parts.month = $month and parts.source = e_mu.source and parts.portfolio_id <> 'all'
        )
    )
