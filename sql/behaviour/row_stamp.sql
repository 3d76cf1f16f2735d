-- Orders a facility's rows, so that the greatest holds its latest details: by the month in which the row became known,
-- then by the day of that month that it speaks of (0 for an earlier month), then by a number that breaks ties.
create or replace macro row_stamp(known_month, day, tie) as
known_month::bigint * 1099511627776 + day::bigint * 17179869184 + tie
