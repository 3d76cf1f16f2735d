-- One row per row of `facility_arrears`, with its `outcome`: why it has left the book, or NULL if it is open.
-- materialized: view
-- noqa: disable=RF01,RF02,RF03
with feeds as (
    select
        extracts.extract_month,
        first_tape.month <= $month as has_tape,
        exists(
            select 1 from entry_totals
            where entry_totals.paid_date >= $month or entry_totals.is_due and entry_totals.due_date >= $month
        ) as has_payments
    from extracts
    cross join first_tape
    where extracts.month = $month
),

spells as (
    select * from previous.default_spells
    union all by name
    select * from listed_defaults
    where month = $month
),

defaulted as (
    select
        entity_id,
        min(month) < $month as was_in_default
    from spells
    group by entity_id
)

select
    facility_arrears.*,  -- noqa: AM04
    coalesce(defaulted.was_in_default, false) as was_in_default,
    has_write_off and coalesce(
        was_written_off or $close_on_write_off or news.writes_off_all or owed <= $settlement_tolerance
        or reported_balance is not null and written_off >= nullif(opening.balance, 0) - $settlement_tolerance,
        false
    ) as is_written_off,
    -- Silence says nothing in a month for which `payments` has no row at all.
    date_diff('month', last_row_date, $month) as silent_months,
    coalesce(
        silent_months >= greatest(coalesce(longest_gap, $inactive_months), 1)
        and $month_end - last_row_date > 30 * coalesce(longest_gap, 0)
        and (feeds.has_payments or silent_months >= $inactive_months)
        and news.has_coming is not true and instalment_days = 0,
        false
    ) or coalesce(extract_date < feeds.extract_month, false) as is_silent,
    not is_on_tape and if(has_instalments, is_silent, tape_feed is not null) as has_vanished,
    greatest(days_past_due, coalesce(news.days_past_due, opening.days_past_due)) > 30
    or defaulted.entity_id is not null or news.has_default is true as is_doubtful,
    case
        when is_written_off or has_write_off and has_vanished then 'written_off'
        when closed_date is not null then closed_as
        when is_on_tape then if(owed <= 0 and terms.maturity_date <= $month_end, 'repaid', null)
        when has_vanished and not opening.is_running and news.feed is null and unpaid is null and not undoes_write_off
            then opening.closed_as
        -- A loan that the next snapshot lacks has no instalments left, but nobody has said that they were paid.
        when coalesce(extract_date < feeds.extract_month, false) and is_doubtful then 'unexplained'
        when (has_instalments or has_vanished) and owed <= 0 or is_prepaid then 'repaid'
        when has_vanished and is_doubtful then 'unexplained'
        when has_vanished then if(has_instalments, 'lapsed', 'repaid')
        when has_instalments then null
        -- Only `facilities` or an event speaks of it.
        when feeds.has_tape or coalesce(terms.start_date > $month_end, true) then 'closed'
        when is_silent and not coalesce(terms.maturity_date >= $month, false) then 'lapsed'
    end as outcome
from facility_arrears
left join defaulted using (entity_id)
cross join feeds
