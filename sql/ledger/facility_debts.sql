-- One row per row of `facility_states`, with its unpaid instalments and what it owes before the month's write-offs.
-- materialized: view
-- noqa: disable=RF01,RF02,RF03
with live as (
    select
        entity_id,
        facility_id,
        round(sum(unpaid), 6) as unpaid,
        max(amount_due) as largest_instalment,
        max(days_late) filter (unpaid > 0 and not is_remainder) as days_late,
        max(days_late) filter (not is_remainder) as worst_days_late
    from instalments
    where days_late is not null
    group by entity_id, facility_id
)

select
    states.*,  -- noqa: AM04
    live.* exclude (entity_id, facility_id),  -- noqa: AM04
    coalesce(principals.is_prepaid and coalesce(live.unpaid, 0) = 0, false) as is_prepaid,
    last_due_date is not null or coalesce(news.has_coming or news.is_paid_ahead, false) as has_instalments,
    coalesce(opening.written_off_so_far, 0) as written_off_before,
    coalesce(opening.closed_as = 'written_off', false) as was_written_off,
    case
        when was_written_off then opening.balance
        when balance_before_write_off > 0 then balance_before_write_off
        -- A balance of 0 cannot hold while an instalment is overdue.
        when balance_before_write_off is not null then greatest(live.unpaid - written_off_before, tape_arrears, 0)
        -- Until its first instalment, a loan owes what was lent.
        when has_instalments and (terms.amount is null or last_due_date is not null or news.is_paid_ahead)
            then greatest(coalesce(live.unpaid, 0) + coalesce(principals.principal, 0) - written_off_before, 0)
        else terms.amount - written_off_before
    end as debt
from facility_states as states
left join live using (entity_id, facility_id)
left join principals using (entity_id, facility_id)
where states.is_known  -- An event such as a recovery opens no facility.
