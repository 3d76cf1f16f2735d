-- One row: the month's EDFs from the statements alone.
select
    count(edf.edf_1y) as banks_scored,
    median(edf.edf_1y) as median_edf,
    avg(edf.edf_1y) as mean_edf,
    round(sum(edf.edf_1y), 1) as defaults_expected_in_a_year,
    (
        select edf_models.prior_share from edf_models
        where edf_models.month = $month and edf_models.horizon_years = 1
    ) as prior_share
from edf
where edf.month = $month and edf.mode = 'fso'
