-- One row per period, level and move between two ranks, under the period's last month.
select
    month,
    if(facility_id is null, 'customer', 'facility') as level,
    previous_rank as from_rank,
    update_rank as to_rank,
    count(*) as n,
    count(*) filter (date_diff('month', previous_month, month) > $period_months) as n_after_gap
from period_updates
where previous_rank is not null
group by all
