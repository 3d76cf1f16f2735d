-- One row per month, level and move between two ranks. A first update is no move.
select
    month,
    level,
    previous_rank as from_rank,
    update_rank as to_rank,
    count(*) as n,
    sum(amount_outstanding::decimal(38, 6))::double as amount_outstanding
from credit_updates
where previous_rank is not null
group by all
