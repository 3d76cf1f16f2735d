-- One row per month that `scope` covers. A method that needs earlier months has a step of its own by this name.
select
    month,
    month_end
from months
