-- One row per distinct set of inputs to the risk weight; there are far fewer than exposures.
select distinct
    asset_class,
    floored_pd,
    maturity_years,
    turnover,
    multiplier
from exposures
where floored_pd is not null
