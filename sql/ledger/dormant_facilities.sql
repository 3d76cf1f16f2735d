-- The month's rows of `facility_months` that are not carried forward. A facility that comes back starts from its latest.
select * from facility_months
where month = $month and not is_running
