-- One row per month, method and distinct PD of the entities not in default. Those with the same PD share all that follows.
select
    month,
    method,
    pd,
    calibrated_pd is not null as is_probability,
    count(*) as entities
from scores
where pd is not null and not in_default and month in (select months.month from months)
group by all
