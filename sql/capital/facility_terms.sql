-- One row per month and open facility, with its exposure at default and the LGD that the user gave it, if any.
-- materialized: view
with types as (
    select
        listed.entry['key']::varchar as facility_type,
        listed.entry['value']['asset_class']::varchar as asset_class,
        listed.entry['value']['lgd']::double as lgd,
        listed.entry['value']['maturity_years']::double as maturity_years
    from unnest($facility_types) as listed (entry)
)

select
    facilities.month,
    facilities.entity_id,
    facilities.facility_id,
    facility_type,
    facilities.days_past_due,
    facilities.maturity_date,
    facilities.interest_rate,
    facilities.restructured_date,
    facilities.balance * if(facilities.funded is false, $conversion_factor, 1) as ead,
    coalesce(facilities.lgd, types.lgd, $lgd::double) as lgd,
    types.asset_class,
    types.maturity_years
from facility_status as facilities
left join types using (facility_type)
