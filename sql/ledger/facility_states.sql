-- One row per facility that was open a month ago or has news: what is known of it before receipts are matched.
with returning_facilities as (
    select
        facility_news.entity_id,
        facility_news.facility_id
    from facility_news
    anti join previous.facility_months using (entity_id, facility_id)
),

opening as (
    select * from previous.facility_months
    union all
    select facility_months.*
    from earlier.facility_months as facility_months
    semi join returning_facilities using (entity_id, facility_id)
    qualify row_number() over (partition by entity_id, facility_id order by facility_months.month desc) = 1
),

replayed as (
    select * from replays
    where month = $month
),

snapshots as (
    select coalesce(list(distinct feed), []) as feeds
    from snapshot_reports
    where month = $month
)

select
    entity_id,
    facility_id,
    opening.month is null as is_new,
    coalesce(opening.is_open, false) as was_open_before,
    replayed.month is not null as is_replayed,
    coalesce(terms.start_date, opening.start_date, news.first_date) as start_date,
    coalesce(news.facility_type, opening.facility_type, terms.facility_type) as facility_type,
    coalesce(news.funded, opening.funded, terms.funded, true) as funded,
    coalesce(news."limit", opening."limit", terms."limit") as credit_limit,
    terms.amount as amount_lent,
    terms.maturity_date,
    coalesce(news.restructured_date, opening.restructured_date) as restructured_date,
    coalesce(news.extract_date, opening.extract_date) as extract_date,
    -- Its rows so far. The gap is that between due dates, in months.
    greatest(news.due_date, opening.last_due_date) as last_due_date,
    greatest(news.due_date, news.paid_date, if(news.has_started, terms.start_date, null), opening.last_row_date)
        as last_row_date,
    greatest(opening.longest_gap, nullif(date_diff('month', opening.last_due_date, news.due_date), 0)) as longest_gap,
    coalesce(news.has_coming, false) as has_coming,
    coalesce(news.is_paid_ahead, false) as is_paid_ahead,
    coalesce(terms.start_date <= $month_end, false) as has_started,
    -- A snapshot holds until the feed's next one.
    coalesce(news.feed, opening.snapshot_feed) as snapshot_feed,
    coalesce(
        news.is_in_latest, opening.is_in_snapshot and not list_contains(snapshots.feeds, opening.snapshot_feed), false
    ) as is_in_latest_snapshot,
    if(is_in_latest_snapshot, coalesce(news.days_past_due, opening.snapshot_days), null) as snapshot_days,
    if(news.feed is null and is_in_latest_snapshot, opening.snapshot_arrears, news.arrears) as snapshot_arrears,
    news.worst_days as worst_snapshot_days,
    opening.days_past_due as days_past_due_before,
    -- The latest balance in any feed, less later write-offs.
    news.balance is not null and (is_replayed or coalesce(news.balance_date >= opening.balance_date, true)) as is_newer,
    if(is_newer, news.balance_date, opening.balance_date) as balance_date,
    if(is_newer, news.balance, opening.reported_balance) as balance_before_write_off,
    opening.balance as opening_balance,
    coalesce(opening.written_off_so_far, 0) as written_off_before,
    news.write_off_date,
    news.write_off_amount,
    coalesce(news.writes_off_all, false) as writes_off_all,
    coalesce(news.has_breach, false) as has_breach,
    coalesce(news.has_default, false) as has_default,
    -- A closing holds until something is owed again. A write-off and a `closed_date` hold for good.
    opening.closed_date is not null and (
        opening.closed_as = 'written_off'
        or not coalesce(news.owing_date > opening.closed_date, false)
        and not (opening.closed_as = 'repaid' and is_replayed)
        and not coalesce(credit_limit is not null and news.balance > 0 and news.due_date > opening.closed_date, false)
    ) as stays_closed,
    least(
        if(stays_closed, opening.closed_date, null),
        if(terms.closed_date <= $month_end, terms.closed_date, null),
        news.closed_date,
        if(credit_limit is not null and news.balance > 0, null, news.repaid_date)
    ) as closed_date,
    case
        when stays_closed then opening.closed_as
        when news.repaid_date is not null then 'repaid'
        else 'closed'
    end as closed_as,
    -- The day on which unpaid instalments were cleared. A snapshot says for itself what a restructuring left.
    coalesce(
        if(news.extract_date is null, news.restructured_date, null),
        if(opening.closed_as = 'lapsed' and not is_replayed, $month - 1, null)
    ) as cleared_date
from opening
full join facility_news as news using (entity_id, facility_id)
left join input.facilities as terms using (entity_id, facility_id)
left join replayed using (entity_id)
cross join snapshots
where opening.is_open or news.first_date is not null
