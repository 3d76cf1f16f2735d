-- One row per month and scored entity: its row of pd_summary by the method that comes first.
-- materialized: view
select pd_summary.*  -- noqa: AM04
from pd_summary
anti join outranked_pds using (month, entity_id, method)
