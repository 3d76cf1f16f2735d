create or replace macro month_start(number) as make_date(number // 12, number % 12 + 1, 1)
