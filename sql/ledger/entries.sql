-- One row per amount that the month brings forward or adds. Without a due date it names no instalment, and without a
-- facility it belongs to the customer. What was paid before the month is dated on the day before it.
-- Nothing falls due after the date of a snapshot, which cannot know whether it was paid.
-- empty without: payment_rows, previous.instalments, previous.unspent_receipts
with replayed as (
    select entity_id
    from replays
    where month = $month
),

month_rows as not materialized (
    select
        payment_rows.*,
        $month as since
    from payment_rows
    anti join replayed using (entity_id)
    where payment_rows.due_date between $month and $month_end
    union all
    select
        payment_rows.*,
        $month as since
    from payment_rows
    anti join replayed using (entity_id)
    where
        payment_rows.paid_date between $month and $month_end
        and coalesce(payment_rows.due_date not between $month and $month_end, true)
    union all
    select
        payment_rows.*,
        date '0001-01-01' as since
    from payment_rows
    semi join replayed using (entity_id)
),

brought_forward as not materialized (
    select
        entity_id,
        facility_id,
        due_date,
        amount_due,
        amount_paid,
        facility_type,
        extract_date
    from previous.instalments
    where unpaid > 0 or not is_due
    union all by name
    select
        entity_id,
        facility_id,
        amount as amount_paid
    from previous.unspent_receipts
)

select
    month_rows.entity_id,
    month_rows.facility_id,
    month_rows.due_date,
    if(month_rows.due_date >= month_rows.since, month_rows.amount_due, null) as amount_due,
    month_rows.paid_date between month_rows.since and $month_end as is_receipt,
    if(is_receipt, month_rows.paid_date, null) as paid_date,
    if(is_receipt, month_rows.amount_paid, 0) as amount_paid,
    month_rows.is_credit,
    -- Which of an instalment's rows describes it: the latest receipt, else the unpaid row, else the next receipt.
    case
        when month_rows.amount_due is null then null
        when month_rows.paid_date <= $month_end then month_rows.paid_date - date '0001-01-01'
        else coalesce($month_end - month_rows.paid_date, 0)
    end as recency,
    month_rows.amount_outstanding,
    month_rows.facility_type,
    month_rows.funded,
    month_rows.extract_date
from month_rows
inner join extracts on extracts.month = $month
where
    coalesce(month_rows.extract_month = extracts.extract_month, true)
    and (
        is_receipt
        or month_rows.amount_due is not null
        and month_rows.due_date between month_rows.since and least($month_end, month_rows.extract_date)
    )
union all by name
select
    brought_forward.*,
    if(brought_forward.amount_paid != 0, $month - 1, null) as paid_date
from brought_forward
anti join replayed using (entity_id)
inner join extracts on extracts.month = $month
where not (extracts.is_replacement and brought_forward.extract_date is not null)
union all by name
-- What a closing or restructuring has cleared stays cleared in a replay, but for a write-off that is undone.
select
    instalments.entity_id,
    instalments.facility_id,
    instalments.due_date,
    instalments.cleared as amount_paid,
    $month - 1 as paid_date
from earlier.instalments as instalments
semi join replayed using (entity_id)
anti join input.facility_events as undone
    on
        instalments.is_written_off
        and instalments.entity_id = undone.entity_id
        and instalments.facility_id = undone.facility_id
        and undone.event = 'write_off' and undone.amount < 0
        and undone.event_date between instalments.month and $month_end
where instalments.cleared > 0 and instalments.extract_date is null
