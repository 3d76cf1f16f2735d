-- One row per month and country or region: its mean distance to default, standardised against its own months so far.
-- Paper: 3.2. A share that hardly trades has a huge distance, so each counts for at most 20 either way.
-- The sums are decimal, so that their order cannot matter.
with placed as (
    select
        distances.month,
        unnest(['country', 'region']) as level,
        unnest([banks.country, banks.region]) as place,
        greatest(least(distances.distance_to_default, 20), -20)::decimal(18, 12) as distance
    from edf_distances as distances
    inner join banks on distances.entity_id = banks.entity_id
    where distances.distance_to_default is not null
),

means as (
    select
        month,
        level,
        place,
        count(*) as listed_banks,
        sum(distance)::double / count(*) as distance_to_default
    from placed
    where place is not null
    group by month, level, place
),

moments as (
    select
        month,
        level,
        place,
        listed_banks,
        distance_to_default,
        count(*) over so_far as history_months,
        (sum(distance_to_default::decimal(38, 16)) over so_far)::double / count(*) over so_far as history_mean,
        (sum(pow(distance_to_default, 2)::decimal(38, 16)) over so_far)::double / count(*) over so_far as mean_square
    from means
    window so_far as (partition by level, place order by month)
),

spreads as (
    select
        month,
        level,
        place,
        listed_banks,
        distance_to_default,
        history_months,
        history_mean,
        sqrt(greatest(mean_square - pow(history_mean, 2), 0) * history_months / greatest(history_months - 1, 1))
            as history_deviation
    from moments
)

select
    month,
    level,
    place,
    listed_banks,
    distance_to_default,
    history_months,
    history_mean,
    history_deviation,
    case
        when history_months < $min_cycle_months then null
        when history_deviation < 1e-5 then 0
        else greatest(least((distance_to_default - history_mean) / history_deviation, $max_factor), -$max_factor)
    end as factor
from spreads
