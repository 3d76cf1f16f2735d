-- One row per month and customer that had an open facility in it, or that the ledger holds in default.
with totals as (
    select
        month,
        entity_id,
        count(*) as facilities,
        max(if(is_open, days_past_due, 0)) as days_past_due,
        round(sum(arrears * rate), 6) as arrears,
        round(sum(if(is_open, balance * rate, 0)), 6) as balance,
        sum(if(is_open and "limit" > 0, balance * rate, null))
        / sum(if(is_open and "limit" > 0 and balance >= 0, "limit" * rate, null)) as limit_used,
        max(status_date) as status_date,
        min(start_date) as start_date,
        bool_or(tape_feed is distinct from 'exposures' or last_due_date is not null) as is_borrower
    from facility_months
    where was_open
    group by month, entity_id
)

select
    month,
    entity_id,
    coalesce(totals.facilities, 0) as facilities,
    coalesce(totals.days_past_due, 0) as days_past_due,
    if(totals.facilities is null, 0, totals.arrears) as arrears,
    if(totals.facilities is null, 0, totals.balance) as balance,
    round(totals.limit_used, 9) as limit_used,
    totals.start_date,
    default_spells.default_date is not null as in_default,
    default_spells.default_date,
    coalesce(totals.is_borrower, true) as is_borrower,
    coalesce(totals.status_date, last_day(month)) as status_date
from totals
full join ledger_defaults using (month, entity_id)
left join default_spells using (month, entity_id)
