-- One row per statement and model that must rate it: the month's own, and that of the previous reporting date.
select
    month,
    category,
    statement_id
from months_to_rate
where statement_id is not null
union distinct
select
    previous_month as month,
    previous_category as category,
    previous_id as statement_id
from months_to_rate
where previous_id is not null
