-- The instalments with more than one row. Only these need sorting.
select
    facility,
    due_date
from ledger
group by facility, due_date
having count(*) > 1
