-- One row per month with market data, kind of firm and area, with the blended factor of its markets.
-- Paper: 3.2, "Country and regional adjustment factor".
-- Where one of the two factors is missing the other has all the weight, except in a country that stands alone.
with standalone as (
    select coalesce(regions.country, upper(named.code)) as country
    from unnest($standalone_countries::varchar[]) as named (code)
    left join regions on upper(named.code) = regions.alpha_3
),

market_months as (
    select distinct month from edf_distances
),

weighted as (
    select
        market_months.month,
        areas.kind,
        areas.area,
        areas.country,
        areas.region,
        own.distance_to_default,
        coalesce(own.listed_banks, 0) as listed_banks,
        own.factor as country_factor,
        wider.factor as region_factor,
        case
            when areas.country in (select standalone.country from standalone) then 1
            when own.factor is null then 0
            when wider.factor is null then 1
            else own.listed_banks / (own.listed_banks + $half_weight_banks::double)
        end as country_weight
    from market_months
    cross join areas
    left join edf_market_factors as own
        on
            market_months.month = own.month and areas.kind = own.kind
            and own.level = 'country' and areas.country = own.place
    left join edf_market_factors as wider
        on
            market_months.month = wider.month and areas.kind = wider.kind
            and wider.level = 'region' and areas.region = wider.place
)

select
    month,
    kind,
    area,
    country,
    region,
    distance_to_default,
    listed_banks,
    country_factor,
    region_factor,
    country_weight,
    case country_weight
        when 1 then country_factor
        when 0 then region_factor
        else country_weight * country_factor + (1 - country_weight) * region_factor
    end as factor
from weighted
