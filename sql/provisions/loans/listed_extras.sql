-- One row per version of a facility that has a guarantee, a currency or a PD of its own at granting.
select
    entity_id,
    facility_id,
    holds_from,
    holds_until,
    origination_pd,
    guaranteed_share,
    guarantor_id,
    upper(trim(currency)) as currency
from input.facility_versions
where origination_pd is not null or guaranteed_share > 0 or currency is not null
