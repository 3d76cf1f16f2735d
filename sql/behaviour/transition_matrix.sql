-- The cohort estimator with Wilson's score interval. A rank that was left at least once gets a cell for every rank that
-- the rules define, so that a move never seen has an upper bound too.
with pooled as (
    select
        windows.month,
        period_transitions.level,
        windows.period_end,
        period_transitions.from_rank,
        ranks.to_rank,
        sum(case when period_transitions.to_rank = ranks.to_rank then period_transitions.n else 0 end)::bigint as n,
        sum(
            case when period_transitions.to_rank = ranks.to_rank then period_transitions.n_after_gap else 0 end
        )::bigint as n_after_gap,
        sum(period_transitions.n)::bigint as n_from
    from windows
    inner join period_transitions on windows.period = period_transitions.period
    cross join unnest($ranks::integer[]) as ranks (to_rank)
    group by
        windows.month, period_transitions.level, period_transitions.from_rank, ranks.to_rank,
        rollup (windows.period_end)
),

scored as (
    select
        *,
        (n + $z * $z / 2) / (n_from + $z * $z) as centre,
        $z * sqrt(n / n_from * (n_from - n) + $z * $z / 4) / (n_from + $z * $z) as half_width
    from pooled
)

select
    month,
    level,
    period_end,
    from_rank,
    to_rank,
    n,
    n_after_gap,
    n_from,
    n / n_from as probability,
    case when n = 0 then 0 else centre - half_width end as probability_lower,
    case when n = n_from then 1 else centre + half_width end as probability_upper
from scored
