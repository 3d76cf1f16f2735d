-- One row per customer that the ledger finds in default, and that was in no default a month ago.
-- empty without: ledger_defaults
select
    $month as month,
    customers.entity_id
from ledger_defaults as customers
semi join default_spells using (entity_id, default_date)
anti join previous.default_spells as opening using (entity_id, default_date)
