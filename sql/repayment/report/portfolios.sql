-- The weakest portfolios, after the total. Each may have its own unit, so amounts are shares of what was scheduled.
select
    latest.portfolio_id,
    latest.delayed / nullif(latest.scheduled, 0) as delayed,
    latest.written_off / nullif(latest.scheduled, 0) as written_off,
    latest.e_mu,
    earlier.e_mu as previous_e_mu,
    latest.risk_level,
    latest.reason
from e_mu as latest
left join e_mu as earlier on latest.portfolio_id = earlier.portfolio_id and earlier.month = $previous
where latest.month = $month
order by latest.portfolio_id <> 'all', latest.e_mu nulls last, latest.portfolio_id
limit $most
