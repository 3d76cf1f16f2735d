-- One row per month so far, kind, place and indicator: its rise in twelve months, standardised against its own past.
-- Ours. The rise counts and not the level, since each firm's ratios already hold the level.
with rises as (
    select
        now.month,
        now.kind,
        now.place,
        now.indicator,
        now.banks,
        now.value,
        now.level - year_ago.level as rise
    from system_indicators as now
    left join system_indicators as year_ago
        on
            now.kind = year_ago.kind
            and now.place = year_ago.place
            and now.indicator = year_ago.indicator
            and now.month = year_ago.month + interval 1 year
),

moments as (
    select
        *,
        count(rise) over so_far as history_months,
        (sum(rise::decimal(38, 16)) over so_far)::double / nullif(count(rise) over so_far, 0) as history_mean,
        (sum(pow(rise, 2)::decimal(38, 16)) over so_far)::double / nullif(count(rise) over so_far, 0) as mean_square
    from rises
    window so_far as (partition by kind, place, indicator order by month)
)

select
    month,
    kind,
    place,
    indicator,
    banks,
    value,
    rise,
    history_months,
    case
        when rise is null or history_months < $min_cycle_months then null
        when mean_square - pow(history_mean, 2) < 1e-10 then 0
        else (history_mean - rise) / sqrt((mean_square - pow(history_mean, 2)) * history_months / (history_months - 1))
    end as factor
from moments
