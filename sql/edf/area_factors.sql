-- One row per month so far, kind of firm and area, with its credit cycle: the markets', else the system's, else 0.
-- Paper: 3.2; the system's cycle is ours. A country of N firms has the weight N ÷ (N + 20) against all firms, and those
-- have such a weight against a neutral cycle.
with known_months as (
    select month from months
    union
    select month from edf_system_factors
    union
    select month from edf_distances
),

-- The indicators' sum is scaled to a standard deviation of 1, as if each pair had a correlation of one half.
system_cycle as (
    select
        month,
        kind,
        place,
        max(banks) / (max(banks) + $half_weight_banks::double) as weight,
        greatest(
            least(sum(factor order by indicator) / sqrt(count(*) * (count(*) + 1) / 2), $max_factor), -$max_factor
        ) as factor
    from edf_system_factors
    where factor is not null
    group by month, kind, place
)

select
    known_months.month,
    areas.kind,
    areas.area,
    areas.country,
    areas.region,
    market_cycle.distance_to_default,
    coalesce(market_cycle.listed_banks, 0) as listed_banks,
    market_cycle.country_factor,
    market_cycle.region_factor,
    market_cycle.country_weight,
    case
        when market_cycle.factor is not null then 'market'
        when everyone.factor is not null then 'system'
        else 'none'
    end as source,
    coalesce(
        market_cycle.factor,
        own.weight * own.factor + (1 - own.weight) * everyone.weight * everyone.factor,
        everyone.weight * everyone.factor,
        0
    ) as factor
from known_months
cross join areas
left join market_cycle
    on known_months.month = market_cycle.month and areas.kind = market_cycle.kind and areas.area = market_cycle.area
left join system_cycle as own on known_months.month = own.month and areas.kind = own.kind and areas.country = own.place
left join system_cycle as everyone
    on known_months.month = everyone.month and areas.kind = everyone.kind and everyone.place = 'all'
