-- An exact sum that is unchanged by being stored as a double and summed again. DuckDB's casts between doubles and
-- decimals round, so this goes by way of the digits. That is too slow for anything but totals.
create or replace macro storable_sum(amount) as coalesce(sum(amount::varchar::decimal(38, 9)), 0)::varchar::double
