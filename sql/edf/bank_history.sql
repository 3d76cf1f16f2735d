-- One row per row of `firm_history` that is a bank's, with the banks' ratios.
-- materialized: view
select
    columns('^[^:]*(_date|_[15]y)$|^(firm|statement_id|can_teach|bank:.*)$'),
    market_cycle as "bank:market cycle",  -- noqa: RF05
    system_cycle as "bank:system cycle"  -- noqa: RF05
from firm_history
where kind = 'bank'
