-- One row per facility, or customer, and period with an update, under the period's last month. Paper: "Sample Window".
-- A longer period's update is its worst month's, the latest on a tie.
-- materialized: view
with monthly as (
    select * from earlier.credit_updates
    union all by name
    select * from credit_updates
),

worst as (
    select
        (month + to_months($period_months - 1 - (month(month) - 1) % $period_months))::date as last_month,
        entity_id,
        facility_id,
        min(update_rank) as worst_rank,
        arg_max_null(facility_type, (-update_rank, month)) as facility_type,
        arg_max(amount_outstanding, (-update_rank, month)) as amount_outstanding
    from monthly
    where $period_months > 1
    group by all
)

select
    last_month as month,
    entity_id,
    facility_id,
    facility_type,
    worst_rank as update_rank,
    lag(worst_rank) over history as previous_rank,
    lag(last_month) over history as previous_month,
    amount_outstanding,
    coalesce(update_rank < previous_rank and update_rank <= $mildest_event_rank, false) as is_credit_event
from worst
window history as (partition by entity_id, facility_id order by last_month)
qualify last_month between $first_month and $last_day
union all
select
    month,
    entity_id,
    facility_id,
    facility_type,
    update_rank,
    previous_rank,
    previous_month,
    amount_outstanding,
    is_credit_event
from credit_updates
where $period_months = 1
