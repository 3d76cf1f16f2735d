-- One row per facility type, with the movement of its provision.
select
    facility_type,
    opening,
    new_loans,
    repayments,
    stage_moves,
    pd_changes,
    write_offs,
    closing
from ecl_movements
where month = $month
order by facility_type
