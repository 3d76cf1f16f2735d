-- One row per month, method and entity among its riskiest. Of entities with one PD, the latest payers come first.
with cutoffs as (
    select
        month,
        method,
        list_min(max(risk, $watchlist_size)) as lowest_risk
    from candidates
    group by month, method
)

select
    candidates.*,  -- noqa: AM04
    row_number() over (
        partition by month, method
        order by candidates.risk desc, coalesce(candidates.days_past_due, 0) desc, candidates.entity_id asc
    ) as position
from candidates
inner join cutoffs using (month, method)
where candidates.risk >= cutoffs.lowest_risk
