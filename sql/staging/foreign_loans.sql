-- One row per version of a facility that is not in the reporting currency. Without that setting there are none.
select
    entity_id,
    facility_id,
    holds_from,
    holds_until,
    upper(trim(currency)) as currency
from input.facility_versions
where upper(trim(currency)) != upper(trim($reporting_currency::varchar))
