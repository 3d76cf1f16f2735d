-- What one month saw of each facility, and what it needs of the months before. A facility that is idle and has no later
-- row is left behind.
with pasts as (
    select
        facility,
        balance,
        last_update
    from facility_pasts
    where $is_first
    union all
    select
        facility,
        balance,
        last_update
    from facility_months
    where month_no = $month_no - 1 and active
    union all
    select
        facility_months.facility,
        facility_months.balance,
        facility_months.last_update
    from facility_months
    semi join variants on facility_months.facility = variants.facility and variants.last_month >= $month_no
    where facility_months.month_no = $month_no - 1 and not facility_months.active
)

select
    facility,
    active,
    update_rank,
    days_late,
    amount_due,
    amount_outstanding,
    stamp,
    null::integer as last_update
from observations
where known_date between $first_day and $last_day
union all
select
    facility,
    false as active,
    null as update_rank,
    null as days_late,
    null as amount_due,
    balance as amount_outstanding,
    0 as stamp,
    last_update
from pasts
