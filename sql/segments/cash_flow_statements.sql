-- One row per statement that has any cash flow. A bank enters the method's scope with its first.
-- materialized: view
select
    entity_id,
    known_date
from statements
where coalesce(operating_cash_flow, investing_cash_flow, financing_cash_flow) is not null
