-- One row per month, with the month of the snapshot of `payments` that speaks for it; NULL without snapshots.
-- That is the latest one known. The first snapshot also speaks for the months before it.
with taken as (
    select distinct date_trunc('month', extract_date)::date as month
    from input.payments
    where extract_date is not null
)

select
    months.month,
    coalesce(max(taken.month) filter (taken.month <= months.month), min(taken.month)) as extract_month,
    coalesce(bool_or(taken.month = months.month) and min(taken.month) < months.month, false) as is_replacement
from months
left join taken on true
group by months.month
