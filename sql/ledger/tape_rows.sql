-- One row per row of `delinquency` and of `exposures` in the months in hand. The greatest `recency` is the latest.
select
    'delinquency' as feed,
    entity_id,
    facility_id,
    as_of_date,
    2 * (as_of_date - date '2000-01-01')::integer as recency,
    days_past_due,
    arrears,
    amount_outstanding,
    "limit",
    facility_type,
    funded,
    event
from input.delinquency
where as_of_date between $first_month and $last_day
union all by name
select
    'exposures' as feed,
    entity_id,
    facility_id,
    as_of_date,
    2 * (as_of_date - date '2000-01-01')::integer + 1 as recency,
    amount_outstanding,
    "limit",
    facility_type
from input.exposures
where as_of_date between $first_month and $last_day
