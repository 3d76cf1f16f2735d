-- One row per month and customer that is scored in it, with how it has paid so far, by the ledger at months' ends.
-- A customer is scored until `inactive_months` after it last had an open facility.
with statuses as not materialized (
    select * from customer_status
    where is_borrower and month >= $first_month
),

late_months as (
    select
        months.month,
        customer_status.entity_id,
        date_diff('month', customer_status.month, months.month) as months_ago,
        customer_status.days_past_due
    from customer_status
    inner join months on customer_status.month between months.month - interval 11 month and months.month
    where customer_status.days_past_due > 0
),

last_year as (
    select
        month,
        entity_id,
        max(days_past_due) filter (months_ago < 3) as worst_3m,
        max(days_past_due) filter (months_ago < 6) as worst_6m,
        max(days_past_due) as worst_12m,
        count(*) as late_months
    from late_months
    group by month, entity_id
),

listed as (
    select
        months.month,
        customers.*
    from customers
    inner join months on customers.from_month <= months.month
    where coalesce(date_diff('month', customers.last_month, months.month) <= $inactive_months, true)
),

so_far as (
    select
        month,
        entity_id,
        least(listed.start_date, listed.first_month) as start_date,
        statuses.days_past_due,
        statuses.limit_used,
        coalesce(statuses.in_default, false) as in_default,
        coalesce(statuses.facilities > 0 and not statuses.in_default, false) as is_at_risk,
        coalesce(max(if(statuses.facilities > 0, month, null)) over history, listed.active_month_before)
            as active_month,
        coalesce(max(if(statuses.days_past_due > 0, month, null)) over history, listed.late_month_before) as late_month
    from listed
    left join statuses using (month, entity_id)
    window history as (partition by entity_id order by month rows unbounded preceding)
)

select
    month,
    entity_id,
    so_far.in_default,
    so_far.is_at_risk,
    if(so_far.active_month is null, null, coalesce(so_far.days_past_due, 0)) as days_past_due,
    if(so_far.active_month is null, null, coalesce(last_year.worst_3m, 0)) as worst_days_late_3m,
    if(so_far.active_month is null, null, coalesce(last_year.worst_6m, 0)) as worst_days_late_6m,
    if(so_far.active_month is null, null, coalesce(last_year.worst_12m, 0)) as worst_days_late_12m,
    if(so_far.active_month is null, null, coalesce(last_year.late_months, 0))::integer as late_months_12m,
    date_diff('month', so_far.late_month, month)::integer as months_since_late,
    if(so_far.active_month is null, null, date_diff('month', so_far.start_date, month))::integer as months_on_book,
    so_far.limit_used
from so_far
left join last_year using (month, entity_id)
where coalesce(date_diff('month', so_far.active_month, month) <= $inactive_months, true)
