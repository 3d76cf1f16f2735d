-- One row per version of a facility's terms that holds in the months in hand.
select
    entity_id,
    facility_id,
    holds_from,
    holds_until,
    start_date,
    closed_date,
    maturity_date,
    amount,
    "limit",
    interest_rate,
    facility_type,
    funded,
    lgd
from input.facility_versions
where holds_from <= $last_day and holds_until >= $first_month
