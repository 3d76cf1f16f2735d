-- One row per loan and snapshot in `loan_schedules`: whether the schedule has its first instalments, and its last.
-- An extract may begin years after the loan did, and a monthly file may list only what has fallen due.
with totals as (
    select
        entity_id,
        facility_id,
        extract_month,
        min(months) as first_months,
        max(months) filter (is_original) as last_months,
        coalesce((last_months - first_months) / nullif(count(*) filter (is_original) - 1, 0), 1) as gap,
        count(*) filter (is_original) as instalments,
        coalesce(sum(amount_due) filter (is_original), 0) as total
    from loan_schedules
    group by entity_id, facility_id, extract_month
)

select
    row_number() over () as loan_no,
    entity_id,
    facility_id,
    totals.extract_month,
    starts.amount,
    starts.start_date,
    totals.total >= starts.amount - $settlement_tolerance as covers_amount,
    starts.start_date >= $start_month or totals.first_months <= totals.gap + 1
    or totals.instalments = 1 and covers_amount as has_head,
    covers_amount and coalesce(
        totals.last_months + totals.gap / 2 >= months_between(starts.start_date, starts.maturity_date), true
    ) as has_tail
from totals
inner join input.schedule_starts as starts using (entity_id, facility_id)
