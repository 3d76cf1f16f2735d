-- One row per month so far that ended a year.
select
    cohort_month,
    facilities,
    expected_defaults,
    defaults,
    ecl_12m,
    pd_effect,
    exposure_effect,
    lgd_effect,
    realised_loss
from ecl_backtest
where month <= $month
order by month desc
