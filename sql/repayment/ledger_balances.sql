-- P, B and Z from the ledger: the amount that falls due in the month, all that is overdue at its end, and the month's
-- write-offs. A portfolio has a row in a month with an instalment, a receipt or a write-off. Its means cover every
-- month of the window since its first instalment, as a ledger's quiet month is one in which nothing fell due.
with changes as (
    select
        portfolio_id,
        date_trunc('month', due_date)::date as month,
        scheduled,
        scheduled as delayed_change,
        true as is_active,
        true as has_instalment
    from daily_totals
    union all by name
    select
        portfolio_id,
        date_trunc('month', received_date)::date as month,
        -received as delayed_change,
        received > 0 as is_active
    from daily_totals
    union all by name
    select
        portfolio_id,
        month,
        written_off,
        -covered_change as delayed_change,
        has_event as is_active
    from write_offs
),

flows as (
    select
        portfolio_id,
        month,
        sum(scheduled) as scheduled,
        sum(delayed_change) as delayed_change,
        sum(written_off) as written_off,
        bool_or(is_active) as is_active,
        bool_or(has_instalment) as has_instalment
    from changes
    group by portfolio_id, month
),

starts as (
    select
        portfolio_id,
        min(month) as first_month
    from flows
    where has_instalment
    group by portfolio_id
),

calendar as (
    select
        starts.portfolio_id,
        unnest(generate_series(starts.first_month, ledger_options.last_day, interval 1 month))::date as month
    from starts
    cross join ledger_options
),

balances as (
    select
        calendar.portfolio_id,
        calendar.month,
        flows.is_active,
        coalesce(flows.scheduled, 0) as scheduled,
        coalesce(flows.written_off, 0) as written_off,
        greatest(
            sum(flows.delayed_change) over (partition by calendar.portfolio_id order by calendar.month), 0
        ) as delayed
    from calendar
    left join flows on calendar.portfolio_id = flows.portfolio_id and calendar.month = flows.month
),

means as (
    select
        month,
        portfolio_id,
        is_active,
        count(*) over recent as months_averaged,
        (sum(scheduled) over recent)::double / count(*) over recent as scheduled,
        (sum(delayed) over recent)::double / count(*) over recent as delayed,
        (sum(written_off) over recent)::double / count(*) over recent as written_off,
        count(*) over (partition by month) as portfolios
    from balances
    window recent as (partition by portfolio_id order by month rows $earlier_months preceding)
)

select
    month,
    portfolio_id,
    'payments' as source,
    last_day(month) as as_of_date,
    months_averaged,
    scheduled,
    delayed,
    written_off
from means
where
    is_active
    and month in (select months.month from months)
    -- Without any facility type, `unspecified` would only repeat `all`.
    and (portfolio_id != 'unspecified' or portfolios > 2)
