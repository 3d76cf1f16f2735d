-- One row per month with what changes of model did to the provision.
select
    month,
    sum(ecl) as effect
from ecl_reconciliation
where line = 'model_changes' and month <= $month
group by month
