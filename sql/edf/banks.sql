-- One row per bank in scope or listed, with a number, its ISO country code, its region and a number for that pair, its
-- area. Market data of an entity that is known to be something else is not used.
-- A bank without a default or an exit has 9999-12-31 for it.
with listed as (
    select distinct market.entity_id
    from input.market as market
    left join input.entities as entities on market.entity_id = entities.entity_id
    where
        $kinds::varchar[] is null
        and (
            (entities.kind is null and entities.sector is null and entities.category is null)
            or (regexp_matches(entities.kind, 'bank', 'i') and not regexp_matches(entities.kind, 'non.?bank', 'i'))
        )
),

members as (
    select
        coalesce(scope_entities.entity_id, listed.entity_id) as entity_id,
        case when listed.entity_id is null then scope_entities.first_month else date '0001-01-01' end as listed_from,
        scope_entities.first_month
    from scope_entities
    full join listed on scope_entities.entity_id = listed.entity_id
),

first_defaults as (
    select
        entity_id,
        min(default_date) as default_date
    from input.defaults
    group by entity_id
),

country_codes as (
    select
        country,
        region,
        unnest([country, alpha_3]) as code
    from regions
),

region_names as (
    select distinct region from regions
),

located as (
    select
        members.entity_id,
        members.first_month,
        members.listed_from,
        coalesce(first_defaults.default_date, date '9999-12-31') as default_date,
        coalesce(entities.exit_date, date '9999-12-31') as exit_date,
        coalesce(country_codes.country, nullif(upper(trim(entities.country)), '')) as country,
        coalesce(region_names.region, nullif(trim(entities.region), ''), country_codes.region) as region
    from members
    left join input.entities as entities on members.entity_id = entities.entity_id
    left join first_defaults on members.entity_id = first_defaults.entity_id
    left join country_codes on upper(trim(entities.country)) = country_codes.code
    left join region_names on lower(trim(entities.region)) = lower(region_names.region)
)

select
    entity_id,
    first_month,
    listed_from,
    default_date,
    exit_date,
    country,
    region,
    row_number() over (order by entity_id) as bank,
    dense_rank() over (order by country, region) - 1 as area
from located
