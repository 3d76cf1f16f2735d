-- One row per month and country of a bank known by then. Paper: 3.2.
-- Where its banks are in several regions, the row shows the commonest, and of those the first by name.
with present as (
    select
        month,
        entity_id
    from firm_months
    union
    select
        month,
        entity_id
    from edf_distances
),

counted as (
    select
        present.month,
        banks.area,
        count(*) as banks
    from present
    inner join banks on present.entity_id = banks.entity_id
    where banks.country is not null
    group by present.month, banks.area
)

select
    area_factors.month,
    area_factors.country,
    area_factors.region,
    area_factors.distance_to_default,
    area_factors.listed_banks,
    area_factors.country_factor,
    area_factors.region_factor,
    area_factors.country_weight,
    area_factors.factor,
    area_factors.source as cycle_source,
    null::varchar as reason
from area_factors
inner join counted on area_factors.month = counted.month and area_factors.area = counted.area
qualify row_number() over (
    partition by area_factors.month, area_factors.country order by counted.banks desc, area_factors.region asc
) = 1
