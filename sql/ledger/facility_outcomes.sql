-- One row per row of `facility_exits`, with all that the month's tables need of it.
-- `rate` turns its amounts into the reporting currency. A facility that has left needs no new one.
-- noqa: disable=RF01,RF02,RF03
with rates as (
    select * from foreign_rates
    where month = $month
)

select
    facility_exits.* exclude (  -- noqa: AM04
        terms, closed_date, closed_as, cleared_date, is_known, is_newer, is_replayed, undoes_write_off, stays_closed,
        largest_instalment, days_late, worst_days_late, is_prepaid, was_written_off, debt, is_net, most_to_write_off,
        is_material, instalment_days, is_written_off, silent_months, is_silent, has_vanished, is_doubtful
    ),
    outcome is null as is_open,
    opening.is_open is null as is_new,
    case
        when outcome = 'written_off' and not stays_closed then news.write_off_date
        when outcome = 'repaid' and (is_on_tape or is_prepaid)
            then coalesce(facility_exits.closed_date, tape_date, $month_end)
        else facility_exits.closed_date
    end as end_date,
    is_open or unpaid is not null and outcome != 'lapsed' and not (outcome = 'repaid' and stays_closed)
    or has_write_off or coalesce(news.has_breach or news.has_default, false)
    or news.worst_days is not null and coalesce(end_date >= $month, true)
    or opening.is_open is true and (end_date is not null or outcome = 'repaid' and has_instalments) as was_open,
    -- A loan that reports no balance owes nothing between paid instalments, and yet it runs on.
    coalesce(
        outcome = 'repaid' and end_date is null and reported_balance is null and longest_gap is not null
        and coalesce(terms.maturity_date > $month_end, true),
        false
    ) as may_resume,
    is_open or may_resume and unpaid is not null as is_running,
    not is_open and (
        outcome = 'lapsed'
        or outcome = 'repaid' and not has_instalments and end_date is null and owed is distinct from 0
    ) as is_presumed,
    -- What a facility owed when it left is kept, since it may come back or be written off.
    case
        when is_open then owed
        when outcome = 'written_off' and most_to_write_off is not null then greatest(most_to_write_off - written_off, 0)
        when outcome = 'repaid' and not is_presumed or is_new and tape_feed is null and not has_instalments then 0
        when not opening.is_running and news.feed is null then opening.balance
        else coalesce(nullif(owed, 0), opening.balance)
    end as balance,
    coalesce(
        greatest(tape_date, if(has_instalments and is_open, least($month_end, extract_date), null)), $month_end
    ) as status_date,
    case
        when rates.currency is null then 1
        when rates.rate is not null or not is_open then coalesce(rates.rate, opening.rate, 1)
        else refuse(
            'exchange_rates has no rate for ' || rates.currency || ' in ' || strftime($month, '%Y-%m')
            || ', which facility ' || facility_id || ' of ' || entity_id || ' needs. '
            || 'Add a row with currency, date and rate.'
        )
    end::double as rate
from facility_exits
left join rates using (entity_id, facility_id)
