-- One row per month and customer with an update.
-- materialized: view
select * from credit_updates
where facility_id is null
