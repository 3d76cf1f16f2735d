-- One row per facility type, with the month's movement in its provision.
select
    $month as month,
    facility_type,
    sum(opening) as opening,
    sum(new_loans) as new_loans,
    sum(repayments) as repayments,
    sum(stage_moves) as stage_moves,
    sum(pd_changes) as pd_changes,
    sum(write_offs) as write_offs,
    sum(closing) as closing
from facility_movements
group by facility_type
