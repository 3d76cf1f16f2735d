select
    count(edf_1y) as banks_scored,
    median(edf_1y) as median_edf,
    avg(edf_1y) as mean_edf,
    round(sum(edf_1y), 1) as defaults_expected_in_a_year
from edf
where month = $month and mode = 'fso'
