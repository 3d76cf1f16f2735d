-- One row per facility type that has terms of its own in the settings.
select
    types.entry['key']::varchar as facility_type,
    types.entry['value']['asset_class']::varchar as asset_class,
    types.entry['value']['lgd']::double as lgd,
    types.entry['value']['maturity_years']::double as maturity_years
from unnest(
    $facility_types::struct(key varchar, value struct(asset_class varchar, lgd double, maturity_years double))[]
) as types (entry)
