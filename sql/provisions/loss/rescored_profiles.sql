-- One row per risk profile of each month in which the behavioural model changed.
-- materialized: view
select * from risk_profiles  -- noqa: AM04
where previous_model_pd is not null and month >= $first_month
