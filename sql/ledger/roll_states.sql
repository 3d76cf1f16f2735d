-- One row per month and facility, from the month before those in hand, with its state at the month's end.
-- A loan that reports no balance is not open between paid instalments. Here it counts as current all the same.
with recent as (
    select * from facility_months
    union all
    select * from earlier.facility_months
    where month >= $first_month - interval 1 month
),

defaulted as (
    select
        month,
        entity_id
    from default_spells
    union all
    select
        month,
        entity_id
    from earlier.customer_status
    where in_default and month >= $first_month - interval 1 month
)

select
    month,
    entity_id,
    recent.facility_id,
    recent.balance,
    recent.is_open
    or recent.closed_as = 'repaid' and recent.closed_date is null and recent.reported_balance is null
    and recent.longest_gap is not null as is_running,
    defaulted.month is not null and (is_running or recent.has_write_off) as has_defaulted,
    case
        when not is_running then 'closed'
        when has_defaulted then 'default'
        when recent.days_past_due = 0 then 'current'
        when recent.days_past_due <= 30 then '1-30'
        when recent.days_past_due <= 60 then '31-60'
        when recent.days_past_due <= 90 then '61-90'
        else 'over 90'
    end as state,
    date_trunc('month', recent.start_date)::date as vintage,
    recent.is_new
from recent
left join defaulted using (month, entity_id)
