select
    count(pd) filter (at_risk) as rated,
    avg(pd) filter (at_risk) as mean_pd,
    count(*) filter (in_default) as in_default,
    count(*) filter (method = 'override') as overridden
from obligor_pd
where month = $month
