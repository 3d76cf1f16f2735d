-- One row per month that `scope` covers. A method that needs earlier months supplies a step of its own for this.
select
    month,
    month_end
from months
