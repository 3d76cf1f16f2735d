-- One row per distinct set of inputs to the risk weight; there are far fewer than exposures.
select distinct
    asset_class,
    pd,
    lgd,
    maturity_years,
    turnover
from exposures
where pd is not null
