-- One row per month and method that cannot tell who defaults: its accuracy ratio is red in the month's backtest, or
-- its calibration found that a higher PD brought no more defaults.
select
    month,
    method
from backtest
where metric = 'accuracy_ratio' and horizon_years = 1 and traffic_light = 'red'
union distinct
select
    month,
    method
from pd_calibrations
where slope = 0
