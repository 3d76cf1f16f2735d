-- One row per month in which the obligors at risk have their final PDs from more than one source.
select month from obligor_pd
where at_risk
group by month
having min(method) <> max(method)
