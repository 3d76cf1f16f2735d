-- What is kept of `facility_month`: a row per active facility.
select
    facility,
    month_no,
    update_rank,
    previous_rank,
    after_gap,
    days_late,
    exposure
from facility_month
where active
