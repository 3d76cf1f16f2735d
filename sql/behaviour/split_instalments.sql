-- The instalments with more than one row. Only these need sorting, and only a facility with more rows than months can
-- have one.
with crowded as (
    select facility
    from ledger
    group by facility
    having count(*) > bit_count(bit_or(1::ubigint << (month_number(due_date) % 64)::ubigint))
)

select
    ledger.facility,
    ledger.due_date
from ledger
semi join crowded on ledger.facility = crowded.facility
group by ledger.facility, ledger.due_date
having count(*) > 1
