-- One row per month, kind and country or region: its mean distance to default, standardised against its months so far.
-- Paper: 3.2. A share that hardly trades has a huge distance, so each counts for at most 20 either way.
-- The sums are decimal, so that their order cannot matter.
with placed as (
    select
        distances.month,
        distances.kind,
        unnest(['country', 'region']) as level,
        unnest([spells.country, spells.region]) as place,
        greatest(least(distances.distance_to_default, 20), -20)::decimal(18, 12) as distance
    from edf_distances as distances
    inner join firm_spells as spells
        on distances.entity_id = spells.entity_id and distances.month between spells.holds_from and spells.holds_until
    where distances.distance_to_default is not null
),

means as (
    select
        month,
        kind,
        level,
        place,
        count(*) as listed_banks,
        sum(distance)::double / count(*) as distance_to_default
    from placed
    where place is not null
    group by month, kind, level, place
),

moments as (
    select
        month,
        kind,
        level,
        place,
        listed_banks,
        distance_to_default,
        count(*) over so_far as history_months,
        (sum(distance_to_default::decimal(38, 16)) over so_far)::double / count(*) over so_far as history_mean,
        (sum(pow(distance_to_default, 2)::decimal(38, 16)) over so_far)::double / count(*) over so_far as mean_square
    from means
    window so_far as (partition by kind, level, place order by month)
),

spreads as (
    select
        month,
        kind,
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
    kind,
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
