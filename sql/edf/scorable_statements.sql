-- One row per statement in scope that has any of its kind's ratios. Without one, nothing is run.
-- materialized: view
select statement_id
from firm_statements
where known_ratios > 0
