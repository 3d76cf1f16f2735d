-- The rows of `listed_payments` that these months need. Of two snapshots in one month, a facility has the later.
-- A reversal that names no instalment undoes the latest earlier receipt, one of the same amount if there is any.
-- empty without: input.payments, input.receipts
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

-- Each part has a plain condition on dates, so that the files of other months are not read.
wanted as not materialized (
    select * from listed_payments
    where due_date between $first_month and $last_day
    union all
    select * from listed_payments
    where
        stated_date between $first_month and $last_day and paid_date is not null
        and coalesce(due_date not between $first_month and $last_day, true)
    union all
    select * from listed_payments
    where
        due_date > $last_day and known_date <= $last_day
        and coalesce(paid_date not between $first_month and $last_day, true)
    union all
    select listed_payments.*
    from listed_payments
    semi join replays using (entity_id)
    where not coalesce(
        listed_payments.due_date between $first_month and $last_day
        or listed_payments.paid_date between $first_month and $last_day
        or listed_payments.due_date > $last_day and listed_payments.known_date <= $last_day,
        false
    )
),

needed as not materialized (
    select wanted.*
    from wanted
    anti join superseded using (entity_id, facility_id, extract_date)
    where coalesce(wanted.extract_month in (select extracts.extract_month from extracts), true)
),

reversals as (
    select
        *,
        row_number() over () as reversal
    from listed_payments
    where amount_paid < 0 and due_date is null and not is_credit and paid_date <= $last_day
)

select * exclude (stated_date)  -- noqa: AM04
from needed
where due_date is not null or amount_paid > 0 or is_credit
union all by name
select
    reversals.entity_id,
    undone.facility_id,
    undone.due_date,
    reversals.paid_date,
    reversals.amount_paid,
    false as is_credit
from reversals
inner join listed_payments as undone
    on
        reversals.entity_id = undone.entity_id
        and coalesce(reversals.facility_id = undone.facility_id, reversals.facility_id is null)
        and reversals.paid_date >= undone.paid_date
        and undone.amount_paid > 0
        and not undone.is_credit
qualify
    row_number() over (
        partition by reversals.reversal
        order by
            undone.amount_paid != -reversals.amount_paid asc, undone.paid_date desc, undone.due_date desc,
            undone.facility_id asc
    ) = 1
