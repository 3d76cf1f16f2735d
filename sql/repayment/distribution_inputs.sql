select
    month,
    portfolio_id,
    scheduled,
    e_mu,
    reason,
    case when scheduled > 0 then coalesce($p_zero::double, least(written_off / scheduled, 1)) end as p_nothing_repaid
from e_mu
