-- One row per live instalment and day on which some of it was paid in the month. What was paid ahead counts when due.
-- `credited` is the part of the amount that the customer's credit notes of that day have paid.
-- materialized: view
with credits as (
    select
        entity_id,
        paid_date,
        sum(amount_paid) as amount
    from entries
    where is_credit and amount_paid > 0
    group by entity_id, paid_date
),

paid as (
    select
        entries.entity_id,
        entries.facility_id,
        entries.due_date,
        entries.paid_date,
        entries.amount_paid,
        0 as credited
    from entries
    anti join spread_receipts using (entity_id)
    where entries.paid_date is not null
    union all
    select
        spread.entity_id,
        spread.facility_id,
        spread.due_date,
        spread.day as paid_date,
        spread.paid_on_day as amount_paid,
        spread.paid_on_day * least(
            coalesce(credits.amount / nullif(sum(abs(spread.paid_on_day)) over same_day, 0), 0), 1
        ) as credited
    from spread_receipts as spread
    left join credits on spread.entity_id = credits.entity_id and spread.day = credits.paid_date
    where spread.paid_on_day != 0
    window same_day as (partition by spread.entity_id, spread.day)
)

select
    entity_id,
    facility_id,
    instalments.facility_type,
    due_date,
    greatest(paid.paid_date, due_date) as paid_date,
    paid.amount_paid as amount,
    paid.credited
from instalments
inner join paid using (entity_id, facility_id, due_date)
where instalments.days_late is not null and greatest(paid.paid_date, due_date) >= $month
