-- One row per entity with statements or market data, and span of months in which its row of `entities` stays the same.
-- The spans cover all time. `area` numbers the pairs of ISO country code and region.
--   declared_kind   'bank', 'company', 'other' for what is known to be neither, or NULL if `kind` does not tell
--   usual_kind      its kind where its statement's columns do not tell either
with members as (
    select entity_id from statement_versions
    union
    select entity_id from input.market
    union
    select entity_id from scope_entities
),

listed as (
    select
        entities.entity_id,
        entities.holds_from,
        entities.holds_until,
        nullif(lower(trim(entities.kind)), '') as listed_kind,
        coalesce(entities.sector, entities.category) is not null as has_sector,
        nullif(upper(trim(entities.country)), '') as country,
        nullif(trim(entities.region), '') as region,
        entities.exit_date
    from input.entity_versions as entities
    semi join members on entities.entity_id = members.entity_id
),

spans as (
    select * from listed
    union all by name
    select
        members.entity_id,
        date '0001-01-01' as holds_from,
        coalesce(min(listed.holds_from) - 1, date '9999-11-30') as holds_until,
        false as has_sector
    from members
    left join listed on members.entity_id = listed.entity_id
    group by members.entity_id
    having coalesce(min(listed.holds_from) > date '0001-01-01', true)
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

described as (
    select
        spans.* exclude (country, region),
        coalesce(country_codes.country, spans.country) as country,
        coalesce(region_names.region, spans.region, country_codes.region) as region,
        coalesce(list_contains($lower_kinds::varchar[], folded(spans.listed_kind)), false) as is_chosen,
        case
            when regexp_matches(spans.listed_kind, 'non.?bank') then 'other'
            when regexp_matches(spans.listed_kind, 'bank') then 'bank'
            when
                regexp_matches(spans.listed_kind, 'broker|dealer|insur|fund|leas|financ|sovereign|government')
                and not regexp_matches(spans.listed_kind, 'non.?financ') then 'other'
            when regexp_matches(spans.listed_kind, '\b(corporates?|corporations?|company|companies|smes?)\b')
                then 'company'
            when regexp_matches(spans.listed_kind, '^(retail|individual|person|consumer|household)s?$') then 'other'
        end as declared_kind
    from spans
    left join country_codes on spans.country = country_codes.code
    left join region_names on lower(spans.region) = lower(region_names.region)
)

select
    entity_id,
    holds_from,
    holds_until,
    listed_kind,
    declared_kind,
    country,
    region,
    exit_date,
    is_chosen or $lower_kinds::varchar[] is null as is_in_scope,
    case
        when declared_kind in ('bank', 'company') then declared_kind
        when is_chosen or (listed_kind is null and not has_sector) then 'bank'
    end as usual_kind,
    dense_rank() over (order by country, region) - 1 as area
from described
