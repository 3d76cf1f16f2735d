select
    sum(ead) as exposure,
    sum(ecl) as provision,
    sum(ecl) / nullif(sum(ead) filter (ecl is not null), 0) as coverage,
    nullif(count(*), 0) as facilities
from ecl
where month = $month
