-- One row per customer that has borrowed so far, with how it has paid, by the ledger at months' ends.
-- While its status is carried from an older tape, its history stands still: that month says nothing new.
with statuses as (
    select * from customer_status
    where
        month = $month and is_borrower and ($lower_kinds::varchar[] is null or entity_id in (
            select listed.entity_id from listed_customers as listed
            where $lower_kinds::varchar[] is not null and $month between listed.holds_from and listed.holds_until
        ))
),

last_year as (
    select
        entity_id,
        max(days_past_due) filter (month > $month - interval 3 month) as worst_3m,
        max(days_past_due) filter (month > $month - interval 6 month) as worst_6m,
        max(days_past_due) as worst_12m,
        count(*) as late_count
    from late_months
    where month between $month - interval 11 month and $month
    group by entity_id
)

select
    $month as month,
    entity_id,
    coalesce(statuses.status_date < $month and opening.month is not null, false) as is_carried,
    coalesce(opening.first_month, $month) as first_month,
    coalesce(opening.start_month, date_trunc('month', least(statuses.start_date, $month))::date) as start_month,
    if(statuses.facilities > 0, $month, opening.active_month) as active_month,
    if(is_carried, opening.history_month, $month) as history_month,
    if(statuses.days_past_due > 0, if(is_carried, opening.history_month, $month), opening.late_month) as late_month,
    coalesce(statuses.in_default, false) as in_default,
    coalesce(statuses.facilities > 0 and not statuses.in_default, false) as is_at_risk,
    coalesce(statuses.days_past_due, 0) as days_past_due,
    if(is_carried, opening.worst_days_late_3m, coalesce(last_year.worst_3m, 0)) as worst_days_late_3m,
    if(is_carried, opening.worst_days_late_6m, coalesce(last_year.worst_6m, 0)) as worst_days_late_6m,
    if(is_carried, opening.worst_days_late_12m, coalesce(last_year.worst_12m, 0)) as worst_days_late_12m,
    if(is_carried, opening.late_months_12m, coalesce(last_year.late_count, 0)) as late_months_12m,
    statuses.limit_used
from previous.borrowers as opening
full join statuses using (entity_id)
left join last_year using (entity_id)
where opening.month is not null or statuses.facilities > 0
