-- The rows of `listed_payments` that these months need. Of two snapshots in one month, a facility has the later.
-- A reversal that names no instalment undoes the latest earlier receipt, one of the same amount if there is any.
with superseded as (
    select
        entity_id,
        facility_id,
        extract_date
    from listed_payments
    where extract_date is not null
    group by entity_id, facility_id, extract_month, extract_date
    qualify extract_date < max(extract_date) over (partition by entity_id, facility_id, extract_month)
),

needed as not materialized (
    select listed_payments.*
    from listed_payments
    anti join superseded using (entity_id, facility_id, extract_date)
    where
        (
            listed_payments.due_date between $first_month and $last_day
            or listed_payments.paid_date between $first_month and $last_day
            or (listed_payments.known_date <= $last_day and listed_payments.due_date > $first_month)
            or listed_payments.entity_id in (select replays.entity_id from replays)
        )
        and coalesce(listed_payments.extract_month in (select extracts.extract_month from extracts), true)
),

reversals as (
    select
        *,
        row_number() over () as reversal
    from listed_payments
    where amount_paid < 0 and due_date is null and paid_date <= $last_day
)

select *  -- noqa: AM04
from needed
where due_date is not null or amount_paid > 0
union all by name
select
    reversals.entity_id,
    undone.facility_id,
    undone.due_date,
    reversals.paid_date,
    reversals.amount_paid
from reversals
inner join listed_payments as undone
    on
        reversals.entity_id = undone.entity_id
        and coalesce(reversals.facility_id = undone.facility_id, reversals.facility_id is null)
        and reversals.paid_date >= undone.paid_date
        and undone.amount_paid > 0
qualify
    row_number() over (
        partition by reversals.reversal
        order by
            undone.amount_paid != -reversals.amount_paid asc, undone.paid_date desc, undone.due_date desc,
            undone.facility_id asc
    ) = 1
