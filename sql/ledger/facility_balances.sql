-- One row per row of `facility_debts`, with the month's write-off and what is owed after it.
-- A write-off takes at most the balance, and a negative one gives back at most what was written off.
-- materialized: view
-- noqa: disable=RF01,RF02,RF03
select
    *,  -- noqa: AM04
    -- A balance that is reported on or after the day of a write-off has it taken off already.
    coalesce(news.write_off_date <= balance_date and not stays_closed, false) as is_net,
    case
        when was_written_off then debt
        when is_net and opening.balance is null then debt + coalesce(news.write_off_amount, 0)
        when is_net or debt <= 0 or closed_date is not null then greatest(debt, opening.balance)
        else debt
    end as most_to_write_off,
    case
        when news.write_off_date is null then 0
        when news.writes_off_all then coalesce(most_to_write_off, news.write_off_amount)
        when undoes_write_off then greatest(news.write_off_amount, -written_off_before)
        else least(news.write_off_amount, most_to_write_off)
    end as written_off,
    news.write_off_date is not null and not undoes_write_off and not (was_written_off and coalesce(written_off, 0) = 0)
        as has_write_off,
    round(written_off_before + coalesce(written_off, 0), 6) as written_off_so_far,
    case
        when tape_days is not null and unpaid is null then tape_arrears
        else greatest(coalesce(unpaid, 0) - written_off_so_far, tape_arrears, 0)
    end as overdue,
    case
        when news.write_off_date is null then debt
        when is_net and was_written_off and balance_before_write_off > 0 then balance_before_write_off
        when is_net and not was_written_off then if(balance_before_write_off > 0, debt, coalesce(overdue, 0))
        when debt is not null then greatest(round(debt - written_off, 6), 0)
    end as owed,
    case
        when balance_before_write_off is null then null
        when was_written_off or news.write_off_date is not null then owed
        else balance_before_write_off
    end as reported_balance
from facility_debts
