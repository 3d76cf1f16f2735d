-- One row per row of `e_mu`, with the chance that nothing is repaid.
select
    month,
    portfolio_id,
    scheduled,
    e_mu,
    reason,
    case
        when scheduled > 0 then coalesce($zero_repayment_probability::double, least(written_off / scheduled, 1))
    end as p_nothing_repaid
from e_mu
