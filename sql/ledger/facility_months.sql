-- One row per facility that is open at the month's end, or has news in the month: what it owes, and whether it is open.
with live as (
    select
        entity_id,
        facility_id,
        round(sum(unpaid), 6) as unpaid,
        max(days_late) filter (unpaid > 0 and not is_remainder) as days_late,
        max(days_late) filter (not is_remainder) as worst_days
    from instalments
    where days_late is not null
    group by entity_id, facility_id
),

paid_ahead as (
    select * from instalments
    where not is_due
),

coming as (
    select
        entity_id,
        facility_id,
        round(sum(greatest(coming_instalments.amount_due - coalesce(paid_ahead.amount_paid, 0), 0)), 6) as unpaid
    from coming_instalments
    left join paid_ahead using (entity_id, facility_id, due_date)
    group by entity_id, facility_id
),

feeds as (
    select
        extracts.extract_month,
        exists(
            select 1 from entry_totals
            where entry_totals.paid_date >= $month or entry_totals.is_due and entry_totals.due_date >= $month
        ) as has_payments
    from extracts
    where extracts.month = $month
),

amounts as (
    select
        states.*,
        live.days_late,
        live.worst_days,
        live.unpaid is not null as has_live_instalment,
        states.last_due_date is not null or states.has_coming or states.is_paid_ahead as has_instalments,
        coalesce(states.write_off_amount, 0) as stated,
        states.written_off_before + stated as written_off_so_far,
        states.balance_before_write_off - if(states.write_off_date > states.balance_date, stated, 0)
            as reported_balance,
        case
            when states.snapshot_days is not null and live.unpaid is null then states.snapshot_arrears
            else greatest(coalesce(live.unpaid, 0) - written_off_so_far, states.snapshot_arrears, 0)
        end as overdue,
        -- A balance of 0 cannot hold while an instalment is overdue.
        case
            when reported_balance > 0 then reported_balance
            when reported_balance is not null then coalesce(overdue, 0)
            -- Until its first instalment, a loan owes what was lent.
            when
                has_instalments
                and (states.amount_lent is null or states.last_due_date is not null or states.is_paid_ahead)
                then greatest(coalesce(live.unpaid, 0) + coalesce(coming.unpaid, 0) - written_off_so_far, 0)
            else states.amount_lent - written_off_so_far
        end as owed,
        coalesce(live.unpaid > greatest($materiality_amount, $materiality_share * owed), false) as is_material,
        states.write_off_date is not null and states.closed_as != 'written_off' and coalesce(
            $close_on_write_off or states.writes_off_all or owed <= $settlement_tolerance
            or reported_balance is not null and stated >= nullif(states.opening_balance, 0) - $settlement_tolerance,
            false
        ) as is_written_off,
        -- Silence says nothing in a month for which `payments` has no row at all.
        date_diff('month', states.last_row_date, $month) as silent_months,
        coalesce(
            silent_months >= greatest(coalesce(states.longest_gap, $inactive_months), 1)
            and $month_end - states.last_row_date > 30 * coalesce(states.longest_gap, 0)
            and (feeds.has_payments or silent_months >= $inactive_months)
            and not states.has_coming and not is_material,
            false
        ) or coalesce(states.extract_date < feeds.extract_month, false) as is_silent
    from facility_states as states
    left join live using (entity_id, facility_id)
    left join coming using (entity_id, facility_id)
    cross join feeds
),

judged as (
    select
        *,
        case
            when is_written_off then 'written_off'
            when closed_date is not null then closed_as
            when is_in_latest_snapshot then null
            when has_instalments and owed <= 0 then 'repaid'
            when has_instalments then if(is_silent, 'lapsed', null)
            when snapshot_feed is not null then 'closed'
            -- Only `facilities` or an event speaks of it.
            when not has_started then 'closed'
            when is_silent and not coalesce(maturity_date >= $month, false) then 'lapsed'
        end as outcome,
        outcome is null as is_open
    from amounts
)

select
    $month as month,
    entity_id,
    facility_id,
    is_open,
    is_new,
    was_open_before,
    is_open or has_live_instalment and outcome != 'lapsed' or has_breach or has_default or write_off_date is not null
    or worst_snapshot_days is not null and coalesce(closed_date >= $month, true)
    or was_open_before and (closed_date is not null or outcome = 'repaid') as was_open,
    outcome as closed_as,
    if(is_written_off, write_off_date, closed_date) as closed_date,
    -- If only remainders are left and they have become material, they are late from the latest due date.
    greatest(
        if(is_material, coalesce(days_late, least($month_end, extract_date) - last_due_date), 0), snapshot_days
    ) as days_past_due,
    greatest(if(is_material or days_past_due_before > 0, worst_days, 0), worst_snapshot_days, days_past_due)
        as worst_days_past_due,
    if(is_open, overdue, 0) as arrears,
    if(is_open, owed, 0) as balance,
    if(writes_off_all, stated + coalesce(greatest(owed, opening_balance - stated), 0), write_off_amount) as written_off,
    if(writes_off_all, stated + coalesce(overdue, 0), write_off_amount) as repayments_written_off,
    write_off_date is not null as has_write_off,
    has_breach,
    has_default,
    facility_type,
    funded,
    credit_limit as "limit",
    start_date,
    restructured_date,
    balance_before_write_off,
    reported_balance,
    balance_date,
    written_off_so_far,
    last_due_date,
    last_row_date,
    longest_gap,
    extract_date,
    snapshot_feed,
    is_in_latest_snapshot as is_in_snapshot,
    snapshot_days,
    snapshot_arrears,
    if(coalesce(closed_date >= $month, true), worst_snapshot_days, null) as worst_snapshot_days
from judged
