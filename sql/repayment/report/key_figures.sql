select
    count(*) as portfolios,
    count(*) filter (risk_level = 'critical') as critical,
    min(e_mu) as lowest_e_mu
from e_mu
where month = $month
