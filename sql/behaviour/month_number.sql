-- The heavy steps count months from January of year 0, so that calendar periods start at multiples of their length.
create or replace macro month_number(day) as (year(day) * 12 + month(day) - 1)::integer
