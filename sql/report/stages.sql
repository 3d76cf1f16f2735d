-- One row per IFRS 9 stage.
select
    stage,
    count(*) as facilities,
    sum(ead) as exposure,
    sum(ecl) as provision,
    sum(ecl) / nullif(sum(ead) filter (ecl is not null), 0) as coverage
from ecl
where month = $month
group by stage
order by stage
