-- One row per row of `current_statements` with any ratio: the firms to which the prior is adapted.
-- materialized: view
select
    statement_id,
    kind,
    is_home,
    current_from,
    current_until
from current_statements
where known_ratios > 0 and current_from < current_until
