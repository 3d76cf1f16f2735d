-- What each month saw of each facility: a row per live instalment, delinquency row and event, with the most severe rank
-- that it meets. A row that is not `active` only reports a balance.
with spans as not materialized (
    select
        *,
        least(
            until_month,
            case when settled_date is not null then month_number(greatest(settled_date, due_date)) end,
            getvariable('last_month')
        ) as last_live_month
    from entries
    where known_month <= getvariable('last_month')
),

instalment_months as (
    select
        facility,
        known_month as month_no,
        last_live_month >= known_month as active,
        stamp,
        due_date,
        settled_date,
        first_receipt_date,
        amount_due,
        amount_outstanding
    from spans
    union all
    select
        facility,
        unnest(generate_series(known_month + 1, last_live_month))::integer as month_no,
        true as active,
        null as stamp,
        due_date,
        settled_date,
        first_receipt_date,
        amount_due,
        null as amount_outstanding
    from spans
    where last_live_month > known_month
),

dated as (
    select
        *,
        getvariable('month_ends')[month_no - getvariable('earliest_month') + 1] as month_end
    from instalment_months
),

seen as (
    select
        facility,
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
    seen.month_no,
    seen.active,
    case
        when seen.active
            then getvariable('ranks')[
                least(coalesce(seen.days_late, 0), getvariable('days_cap')) * 8
                + case when not exceptions.funded then 4 else 0 end + seen.circumstance + 1
            ]
    end::smallint as update_rank,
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
where exceptions.closed_month is null or seen.month_no <= exceptions.closed_month
