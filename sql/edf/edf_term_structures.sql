-- One row per month, firm and year ahead: the Weibull curve through both EDFs, from which lifetime PDs are taken.
-- materialized: view
select
    edf.month,
    edf.entity_id as curve,
    12 * years.year as months_ahead,
    1 - pow(1 - edf.edf_1y, pow(years.year, log(5, ln(1 - edf.edf_5y) / ln(1 - edf.edf_1y)))) as cumulative_pd
from edf
cross join range(1, 6) as years (year)
where edf.mode = $edf_mode and edf.edf_5y is not null
