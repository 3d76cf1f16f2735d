select
    month,
    method,
    pd
from levels
where not is_probability and list_contains($months::date[], month)
order by month, method, pd
