-- All that later months need of the months before `first_month`, as three observations a facility: its last update, the
-- worst rank of that update's period, and its last active month, each with its last balance. Month and rank are packed
-- into one number whose maximum is the latest month's worst rank.
with latest as (
    select
        facility,
        max(month_no * 1000 + 999 - update_rank) as last_update,
        max((month_no - month_no % $period_months::integer) * 1000 + 999 - update_rank) as last_period,
        max(case when active then month_no end) as last_active_month,
        arg_max(amount_outstanding, stamp) as last_balance
    from observations
    where $first_month > $earliest_month and month_no < $first_month
    group by facility
),

condensed as (
    select
        facility,
        last_balance,
        unnest([last_update // 1000, last_period // 1000, last_active_month]) as month_no,
        unnest([999 - last_update % 1000, 999 - last_period % 1000, null]) as update_rank
    from latest
)

select
    facility,
    month_no::integer as month_no,
    update_rank::smallint as update_rank,
    last_balance
from condensed
where month_no is not null
