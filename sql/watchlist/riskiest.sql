-- One row per month, method and entity among its riskiest. Of entities with one PD, the latest payers come first.
with arrears as (
    select
        month,
        entity_id,
        days_late
    from customer_scores
    where days_late > 0
)

select
    candidates.month,
    candidates.method,
    row_number() over (
        partition by candidates.month, candidates.method
        order by candidates.pd desc, arrears.days_late desc nulls last, candidates.entity_id asc
    ) as place,
    candidates.entity_id,
    candidates.pd,
    candidates.calibrated_pd,
    candidates.grade,
    candidates.method_grade,
    arrears.days_late
from candidates
left join arrears on candidates.month = arrears.month and candidates.entity_id = arrears.entity_id
qualify place <= $watchlist_size
