-- One row per facility, or customer, whose spare money is not used up at the month's end.
-- empty without: spread_receipts
select
    $month as month,
    entity_id,
    facility_id,
    arg_max(unspent, day) as amount
from spread_receipts
group by entity_id, facility_id
having amount > 0
