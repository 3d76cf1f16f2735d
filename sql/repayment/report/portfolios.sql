select
    latest.portfolio_id,
    latest.scheduled,
    latest.delayed,
    latest.written_off,
    latest.e_mu,
    earlier.e_mu as previous_e_mu,
    latest.risk_level,
    latest.reason
from e_mu as latest
left join e_mu as earlier on latest.portfolio_id = earlier.portfolio_id and earlier.month = $previous
where latest.month = $month
order by latest.e_mu nulls last, latest.portfolio_id
limit $most
