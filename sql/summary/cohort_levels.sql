-- A method that is already a probability needs its history only while the bundled model stands in for it.
select
    month as cohort,
    method,
    pd,
    entities,
    defaults
from levels
where method <> 'edf' or not is_probability
order by month, method, pd
