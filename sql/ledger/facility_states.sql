-- One row per row of `tape_states`: its latest reported balance and its closing, before receipts are matched.
-- materialized: view without input.payments, input.receipts
-- noqa: disable=RF01,RF02,RF03
with replayed as (
    select * from replays
    where month = $month
)

select
    tape_states.* exclude (opening, news, terms, has_new_terms),  -- noqa: AM04
    opening.month is not null or news.first_date is not null as is_known,
    replayed.month is not null as is_replayed,
    news.balance is not null and (is_replayed or coalesce(news.balance_date >= opening.balance_date, true)) as is_newer,
    if(is_newer, news.balance_date, opening.balance_date) as balance_date,
    if(is_newer, news.balance, opening.reported_balance) as balance_before_write_off,
    coalesce(news.write_off_amount < 0 and not news.writes_off_all, false) as undoes_write_off,
    -- A closing holds until something is owed again. A write-off holds until it is undone.
    opening.closed_date is not null and if(
        opening.closed_as = 'written_off',
        not undoes_write_off,
        not coalesce(news.owing_date > opening.closed_date, false)
        and not (opening.closed_as = 'repaid' and is_replayed)
        and not coalesce(credit_limit is not null and news.balance > 0 and news.due_date > opening.closed_date, false)
    ) as stays_closed,
    least(
        if(stays_closed, opening.closed_date, null),
        if(terms.closed_date <= $month_end, terms.closed_date, null),
        news.closed_date,
        if(opening.tape_event = 'closed', null, news.tape_closed_date),
        if(credit_limit is not null and news.balance > 0, null, news.repaid_date)
    ) as closed_date,
    case
        when stays_closed then opening.closed_as
        when news.repaid_date is not null then 'repaid'
        else 'closed'
    end as closed_as,
    -- The day on which unpaid instalments were cleared. A snapshot says for itself what a restructuring left.
    coalesce(
        if(news.extract_date is null, new_restructuring_date, null),
        if(opening.closed_as in ('lapsed', 'unexplained') and not is_replayed, $month - 1, null)
    ) as cleared_date,
    -- This is all that later steps read of the three sources.
    struct_pack(
        is_open := opening.is_open, is_running := opening.is_running, closed_as := opening.closed_as,
        days_past_due := opening.days_past_due, material_days := opening.material_days, balance := opening.balance,
        rate := opening.rate, written_off_so_far := opening.written_off_so_far
    ) as opening,
    struct_pack(
        feed := news.feed, days_past_due := news.days_past_due, worst_days := news.worst_days,
        worst_material_days := news.worst_material_days, has_coming := news.has_coming,
        is_paid_ahead := news.is_paid_ahead, has_breach := news.has_breach, has_default := news.has_default,
        write_off_date := news.write_off_date, write_off_amount := news.write_off_amount,
        writes_off_all := news.writes_off_all
    ) as news,
    struct_pack(
        start_date := terms.start_date, maturity_date := terms.maturity_date, amount := terms.amount,
        interest_rate := terms.interest_rate
    ) as terms
from tape_states
left join replayed using (entity_id)
