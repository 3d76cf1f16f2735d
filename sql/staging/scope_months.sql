-- One row per month that `scope` covers. A method that needs earlier months `supplies` a step in its place.
select
    month,
    month_end
from months
