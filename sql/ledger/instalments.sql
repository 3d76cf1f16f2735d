-- One row per instalment that is live in the month, was cleared in it, or is paid ahead.
-- An instalment is live if it falls due in the month or began it unsettled. Its days late run from the due date to its
-- settlement or the month's end. Paper on payment behaviour: "Credit Update".
-- empty without: entries
with spread as (
    select
        entity_id,
        facility_id,
        due_date,
        max(amount_due) as amount_due,
        arg_max(unpaid, day) as unpaid,
        max(day) filter (paid_on_day != 0) as paid_date
    from spread_receipts
    where amount_due is not null
    group by entity_id, facility_id, due_date
),

matched as (
    select
        entity_id,
        facility_id,
        due_date,
        coalesce(spread.amount_due, totals.amount_due) as amount_due,
        coalesce(spread.unpaid, greatest(totals.shortfall, 0)) as left_over,
        coalesce(round(spread.amount_due - spread.unpaid, 6), totals.amount_paid) as amount_paid,
        if(spread.unpaid is null, totals.paid_date, spread.paid_date) as paid_date,
        coalesce(totals.is_due, false) as is_due,
        totals.end_date,
        coalesce(totals.is_written_off, false) as is_written_off,
        totals.facility_type,
        totals.extract_date
    from instalment_totals as totals
    full join spread using (entity_id, facility_id, due_date)
    where due_date is not null
),

nearly_paid as not materialized (
    select * from matched
    where is_due and left_over > 0 and left_over <= round(0.05 * amount_due, 6)
),

-- What is left of nearly paid instalments is a remainder while it adds up to an immaterial amount, such as 40 cents.
remainders as (
    select
        entity_id,
        facility_id,
        nearly_paid.due_date
    from facility_states as states
    inner join nearly_paid using (entity_id, facility_id)
    qualify
        sum(nearly_paid.left_over) over (partition by entity_id, facility_id order by nearly_paid.due_date) <= greatest(
            $materiality_amount,
            $materiality_share * nearly_paid.amount_due,
            $materiality_share * coalesce(states.balance_before_write_off, states.opening.balance, states.terms.amount)
        )
    union distinct
    select
        entity_id,
        facility_id,
        due_date
    from previous.instalments
    where is_remainder
)

select
    $month as month,
    entity_id,
    facility_id,
    due_date,
    matched.amount_due,
    matched.amount_paid,
    if(matched.end_date is null, 0, matched.left_over) as cleared,
    if(matched.end_date is null, matched.left_over, 0) as unpaid,
    matched.is_due,
    if(matched.left_over > 0, matched.end_date, coalesce(least(matched.paid_date, matched.end_date), due_date))
        as settled_date,
    case
        -- What is paid after a write-off is a recovery, and no good payment.
        when matched.is_written_off then null
        when matched.is_due and (due_date >= $month or coalesce(settled_date >= $month, true))
            then greatest(least(settled_date, $month_end, matched.extract_date) - due_date, 0)
    end as days_late,
    remainders.due_date is not null and matched.left_over <= round(0.05 * matched.amount_due, 6) as is_remainder,
    matched.is_written_off,
    matched.facility_type,
    matched.extract_date
from matched
left join remainders using (entity_id, facility_id, due_date)
where
    case
        when not matched.is_due then matched.amount_paid != 0
        else matched.amount_due is not null and (days_late is not null or cleared > 0 or matched.is_written_off)
    end
