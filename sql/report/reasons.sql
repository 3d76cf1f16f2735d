-- Reasons that differ only in their dates and figures count as one.
select
    method,
    max(reason) as example,
    count(*) as entities
from pd_summary
where month = $month and pd is null and calibrated_pd is null and coalesce(at_risk, not in_default)
group by method, regexp_replace(reason, '\d+', '', 'g')
order by entities desc, method asc, example asc
limit 12
