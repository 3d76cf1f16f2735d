-- A sum of doubles depends on the order of the rows; a sum of decimals does not.
create or replace macro exact_sum(amount) as coalesce(sum(amount::decimal(38, 9)), 0)::double
