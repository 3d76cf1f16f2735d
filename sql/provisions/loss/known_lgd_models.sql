-- The rows of `lgd_models` for the months in hand and the month before.
-- materialized: view
select * from lgd_models  -- noqa: AM04
union all by name
select * from earlier.lgd_models
