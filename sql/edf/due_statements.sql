-- One row per statement that is to be scored, with its ratios.
-- materialized: view
select
    statement_id,
    coalesce(equity < 0, false) as is_insolvent,
    columns('^(bank|company):')
from edf_statements
semi join due_scores using (statement_id)
