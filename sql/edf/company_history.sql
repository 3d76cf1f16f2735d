-- One row per row of `firm_history` that is a company's, with the companies' ratios.
-- materialized: view
select
    columns('^[^:]*(_date|_[15]y)$|^(firm|statement_id|can_teach|company:.*)$'),
    market_cycle as "company:market cycle",  -- noqa: RF05
    system_cycle as "company:system cycle"  -- noqa: RF05
from firm_history
where kind = 'company'
