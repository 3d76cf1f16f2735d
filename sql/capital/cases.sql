select distinct
    asset_class,
    pd,
    lgd,
    maturity_years,
    turnover
from exposures
where pd is not null
order by all
