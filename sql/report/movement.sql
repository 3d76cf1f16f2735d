-- One row: the movement of the whole provision.
select
    sum(opening) as opening,
    sum(new_loans) as new_loans,
    sum(repayments) as repayments,
    sum(stage_moves) as stage_moves,
    sum(pd_changes) as pd_changes,
    sum(write_offs) as write_offs,
    sum(closing) as closing
from ecl_movements
where month = $month
