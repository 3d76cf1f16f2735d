-- One row per month, level, period or whole window, and pair of ranks: the cohort estimator with Wilson's interval.
-- A rank that was left at least once gets a cell for every rank, so that a move never seen has an upper bound too.
with moves as (
    select * from earlier.period_moves
    union all by name
    select * from period_moves
),

pooled as (
    select
        windows.month,
        moves.level,
        windows.period_end,
        moves.from_rank,
        ranks.to_rank,
        sum(if(moves.to_rank = ranks.to_rank, moves.n, 0))::bigint as n,
        sum(if(moves.to_rank = ranks.to_rank, moves.n_after_gap, 0))::bigint as n_after_gap,
        sum(moves.n)::bigint as n_from
    from windows
    inner join moves on windows.last_month = moves.month
    cross join unnest($ranks::integer[]) as ranks (to_rank)
    group by windows.month, moves.level, moves.from_rank, ranks.to_rank, rollup (windows.period_end)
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
    if(n = 0, 0, centre - half_width) as probability_lower,
    if(n = n_from, 1, centre + half_width) as probability_upper
from scored
