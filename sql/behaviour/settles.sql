-- The last two terms absorb the rounding of decimal amounts to binary, so that 99.99 settles 100.
create or replace macro settles(received, due) as
due - received <= getvariable('settlement_tolerance') + 1e-9 + due * 1e-15
