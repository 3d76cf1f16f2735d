-- One row per facility that the month's payments, tapes or events speak of.
-- The balance in `payments` is that of the latest instalment that has fallen due or has been paid.
-- materialized: view
with paying as (
    select
        entity_id,
        facility_id,
        min(least(due_date, paid_date)) as first_date,
        max(due_date) filter (is_due and amount_due is not null) as due_date,
        max(paid_date) filter (paid_date >= $month) as paid_date,
        bool_or(not is_due and amount_due is not null) as is_paid_ahead,
        arg_max(balance, due_date) as balance,
        least(max(due_date) filter (balance is not null), $month_end) as balance_date,
        arg_max(facility_type, due_date) as facility_type,
        arg_max(funded, due_date) as funded,
        max(emptied_date) as emptied_date,
        max(owing_date) as owing_date,
        max(extract_date) as extract_date
    from entry_totals
    where facility_id is not null
    group by entity_id, facility_id
),

issued as (
    select
        entity_id,
        facility_id,
        min(known_date) as first_date,
        max(known_date) as last_date,
        arg_min(facility_type, due_date) as facility_type,
        arg_min(funded, due_date) as funded,
        max(extract_date) as extract_date
    from coming_instalments
    group by entity_id, facility_id
),

events as (
    select * from month_events
    where month = $month
)

select
    entity_id,
    facility_id,
    least(paying.first_date, issued.first_date, reported.as_of_date, if(events.can_open, $month_end, null))
        as first_date,
    paying.due_date,
    paying.paid_date,
    paying.is_paid_ahead,
    issued.last_date is not null as has_coming,
    greatest(paying.extract_date, issued.extract_date) as extract_date,
    paying.balance is null or coalesce(reported.balance_date >= paying.balance_date, false) as is_tape_later,
    if(is_tape_later, reported.balance, paying.balance) as balance,
    if(is_tape_later, reported.balance_date, paying.balance_date) as balance_date,
    coalesce(reported.facility_type, paying.facility_type, issued.facility_type) as facility_type,
    coalesce(reported.funded, paying.funded, issued.funded) as funded,
    reported."limit",
    reported.feed,
    reported.as_of_date,
    reported.is_in_latest,
    reported.days_past_due,
    reported.worst_days,
    reported.worst_material_days,
    reported.arrears,
    if(events.tape_event_date = reported.as_of_date, events.tape_event, null) as latest_event,
    -- A receipt that left the balance at 0 has repaid the facility, unless something was owed again after it.
    if(paying.owing_date > paying.emptied_date, null, paying.emptied_date) as repaid_date,
    greatest(
        paying.owing_date, issued.last_date,
        if(reported.balance > 0 and latest_event is distinct from 'closed', reported.as_of_date, null)
    ) as owing_date,
    events.* exclude (month, entity_id, facility_id, can_open, tape_event, tape_event_date)  -- noqa: AM04, RF02
from paying
full join issued using (entity_id, facility_id)
full join tape_reports as reported using (entity_id, facility_id)
full join events using (entity_id, facility_id)
