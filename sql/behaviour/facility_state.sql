-- What the next month needs of this one. A facility that is idle and has no later row is left behind.
select
    facility,
    balance,
    last_update
from facility_month
where active
union all
select
    facility_month.facility,
    facility_month.balance,
    facility_month.last_update
from facility_month
semi join variants on facility_month.facility = variants.facility and facility_month.month_no < variants.last_month
where not facility_month.active
