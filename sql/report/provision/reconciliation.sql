-- One row per line, with the gross amount and the provision of each stage side by side.
select
    line,
    sum(gross_amount) filter (stage = 1) as gross_stage_1,
    sum(gross_amount) filter (stage = 2) as gross_stage_2,
    sum(gross_amount) filter (stage = 3) as gross_stage_3,
    sum(gross_amount) as gross_total,
    sum(ecl) filter (stage = 1) as ecl_stage_1,
    sum(ecl) filter (stage = 2) as ecl_stage_2,
    sum(ecl) filter (stage = 3) as ecl_stage_3,
    sum(ecl) as ecl_total
from ecl_reconciliation
where month = $month
group by position, line
order by position
