-- The rows of `facility_months` that are not carried forward. A facility that comes back starts from its latest.
select * from facility_months  -- noqa: AM04
where month = $month and not is_running
