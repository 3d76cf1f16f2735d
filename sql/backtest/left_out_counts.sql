-- One row per month and method that had entities at risk a year before whose PDs cannot be tested.
select
    (month + interval 1 year)::date as month,
    method,
    count(*) as entities
from pd_summary
where at_risk and backtest_use = 'left_out'
group by all
