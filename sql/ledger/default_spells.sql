-- One row per customer in default at the month's end, by the ledger or by the feed `defaults`.
-- This is where "in default" is decided.
with spells as (
    select * from ledger_defaults
    union all by name
    select * from listed_defaults
    where month = $month
)

select
    $month as month,
    entity_id,
    min(default_date) as default_date
from spells
group by entity_id
