-- One row per month: what must be nothing if the provision agrees with the loan book. Amounts are shares of the book.
with book as (
    select
        month,
        count(*) as facilities,
        count(*) filter (in_default) as in_default,
        sum(balance) as balance
    from facility_status
    group by month
),

provided as (
    select
        month,
        sum(facilities) as facilities,
        sum(gross_amount)::double as balance,
        sum(ecl)::double as ecl,
        sum(if(stage = 3, facilities - set_by_override - in_default, 0)) as stage_3_without_default,
        sum(if(stage = 3, in_default, 0)) as stage_3_in_default
    from ecl_by_grade
    group by month
),

reconciled as (
    select
        month,
        sum(gross_amount)::double as balance,
        sum(ecl)::double as ecl
    from ecl_reconciliation
    where line = 'closing'
    group by month
)

select
    month,
    abs(book.facilities - coalesce(provided.facilities, 0)) as facilities_left_out,
    abs(book.balance - provided.balance) / (1 + book.balance) as balance_left_out,
    (abs(provided.balance - reconciled.balance) + abs(provided.ecl - reconciled.ecl)) / (1 + book.balance)
        as unreconciled,
    provided.stage_3_without_default,
    greatest(book.in_default - provided.stage_3_in_default, 0) as defaults_outside_stage_3
from book
left join provided using (month)
left join reconciled using (month)
where month >= $first_month
