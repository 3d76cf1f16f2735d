-- One row per month with what changes of model did to the provision.
select
    month,
    sum(ecl) as effect
from ecl_reconciliation
where starts_with(line, 'model') and month <= $month
group by month
