-- One row per statement that is to be scored, with its ratios.
-- materialized: view
select
    edf_statements.statement_id,
    coalesce(-edf_statements.equity / nullif(edf_statements.total_assets, 0), 0) as deficit,
    columns('^(bank|company):')
from edf_statements
semi join due_scores on edf_statements.statement_id = due_scores.statement_id
