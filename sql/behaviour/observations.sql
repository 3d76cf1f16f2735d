-- What each month saw of each facility: a row per live instalment, delinquency row and event, with the most severe rank
-- that it meets. A row that is not `active` only reports a balance. `known_date` lies in the row's month, and a filter
-- on it reaches the tables.
with dated as (
    select
        facility,
        known_date,
        known_month as month_no,
        last_day(known_date) as month_end,
        active,
        stamp,
        due_date,
        settled_date,
        first_receipt_date,
        amount_due,
        amount_outstanding
    from entries
    union all
    select
        facility,
        month_end as known_date,
        month_no,
        month_end,
        true as active,
        null as stamp,
        due_date,
        settled_date,
        first_receipt_date,
        amount_due,
        null as amount_outstanding
    from open_instalments
),

seen as (
    select
        facility,
        known_date,
        month_no,
        active,
        stamp,
        case when first_receipt_date <= month_end then 0 else 1 end as circumstance,
        case when active then greatest(least(settled_date, month_end) - due_date, 0)::integer end as days_late,
        case when active and amount_outstanding is null then amount_due end as amount_due,
        amount_outstanding
    from dated
    union all
    select
        facility,
        known_date,
        month_no,
        true as active,
        row_stamp(month_no, day_of_month, 8589934592) as stamp,
        circumstance,
        days_late,
        null as amount_due,
        amount_outstanding
    from statuses
)

select
    seen.facility,
    seen.known_date,
    seen.month_no,
    seen.active,
    case when seen.active then ranks.update_rank end as update_rank,
    seen.days_late,
    seen.amount_due,
    seen.amount_outstanding,
    seen.stamp
from seen
left join exceptions
    on
        seen.facility = exceptions.facility
        and seen.month_no >= exceptions.from_month
        and seen.month_no < exceptions.until_month
inner join ranks
    on
        least(coalesce(seen.days_late, 0), getvariable('days_cap')) * 8
        + case when not exceptions.funded then 4 else 0 end + seen.circumstance = ranks.place
where exceptions.closed_month is null or seen.month_no <= exceptions.closed_month
