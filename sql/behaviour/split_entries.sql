-- The rows of instalments that have several, in the form of `entries`. The first row (an unpaid one, else the earliest
-- receipt) is known from the due date and each further one once it is paid. A row speaks for its instalment until the
-- next is known.
with ordered as (
    select
        ledger.facility,
        ledger.variant,
        ledger.due_date,
        ledger.paid_date,
        ledger.amount_due,
        ledger.received,
        ledger.amount_outstanding,
        row_number() over (
            partition by ledger.facility, ledger.due_date
            order by
                ledger.paid_date asc nulls first, ledger.amount_outstanding desc, ledger.amount_due desc,
                variants.facility_type asc, variants.funded asc
        ) as place
    from ledger
    semi join split_instalments
        on ledger.facility = split_instalments.facility and ledger.due_date = split_instalments.due_date
    inner join variants on ledger.variant = variants.variant
    qualify place = 1 or ledger.paid_date is not null
),

running as (
    select
        *,
        case when place = 1 then due_date else greatest(due_date, paid_date) end as known_date,
        case
            when count(paid_date) over so_far <= 1 then due_date else greatest(due_date, paid_date)
        end as speaks_of,
        (sum(received::decimal(38, 9)) over so_far)::double as received_so_far
    from ordered
    window so_far as (partition by facility, due_date order by place)
),

dated as (
    select
        *,
        month_number(known_date) as known_month,
        month_number(lead(known_date) over (instalment order by place)) - 1 as until_month,
        min(
            case
                when settles(0, amount_due) then known_date
                when settles(received_so_far, amount_due) then paid_date
            end
        ) over instalment as settled_date,
        min(case when received > 0 then paid_date end) over instalment as first_receipt_date
    from running
    window instalment as (partition by facility, due_date)
)

select
    facility,
    variant,
    due_date,
    known_date,
    known_month,
    until_month,
    coalesce(until_month >= known_month, true)
    and (settled_date is null or month_number(greatest(settled_date, due_date)) >= known_month) as active,
    row_stamp(
        known_month,
        case when month_number(speaks_of) = known_month then day(speaks_of) else 0 end,
        (due_date - date '0001-01-01') * 1024 + least(place, 1023)
    ) as stamp,
    settled_date,
    first_receipt_date,
    amount_due,
    amount_outstanding
from dated
order by known_month
