-- The columns of `credit_updates` that say whose update it is.
select
    spell as key_no,
    'facility' as level,
    entity_id,
    facility_id,
    facility_type,
    funded
from facility_spells
union all
select
    -customer as key_no,
    'customer' as level,
    entity_id,
    null as facility_id,
    null as facility_type,
    null as funded
from customers
where customer > 0
