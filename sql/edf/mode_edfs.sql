-- One row per month, firm and mode, with its EDFs and their intervals.
select
    fso.month,
    fso.entity_id,
    fso.row_id,
    modes.mode,
    adjusted.edf_1y,
    adjusted.edf_5y,
    adjusted.edf_1y_lower,
    adjusted.edf_1y_upper,
    adjusted.edf_5y_lower,
    adjusted.edf_5y_upper,
    adjusted.previous_model_edf_1y,
    adjusted.factor,
    if(adjusted.factor is null, null, area_factors.source) as cycle_source,
    fso.reason
from fso_edfs as fso
cross join (values ('fso'), ('cca')) as modes (mode)
left join area_factors
    on fso.month = area_factors.month and fso.kind = area_factors.kind and fso.area = area_factors.area
left join cycle_edfs as adjusted on fso.row_id = adjusted.row_id and modes.mode = adjusted.mode
