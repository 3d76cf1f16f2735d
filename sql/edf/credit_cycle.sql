-- One row per month, kind of firm and country of such a firm known by then. Paper: 3.2.
-- Where its firms are in several regions, the row shows the commonest, and of those the first by name.
with present as (
    select
        month,
        kind,
        entity_id
    from firm_months
    union
    select
        month,
        kind,
        entity_id
    from edf_distances
),

counted as (
    select
        present.month,
        present.kind,
        spells.area,
        count(*) as firms
    from present
    inner join firm_spells as spells
        on present.entity_id = spells.entity_id and present.month between spells.holds_from and spells.holds_until
    where spells.country is not null
    group by present.month, present.kind, spells.area
)

select
    area_factors.month,
    area_factors.kind,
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
inner join counted
    on area_factors.month = counted.month and area_factors.kind = counted.kind and area_factors.area = counted.area
qualify row_number() over (
    partition by area_factors.month, area_factors.kind, area_factors.country
    order by counted.firms desc, area_factors.region asc
) = 1
