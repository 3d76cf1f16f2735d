select
    count(pd) as pds,
    count(calibrated_pd) as calibrated,
    avg(calibrated_pd) as mean_calibrated_pd
from pd_summary
where month = $month
