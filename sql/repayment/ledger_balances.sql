-- One row per month and portfolio with an instalment, a receipt or a write-off: P, B and Z from the ledger.
-- The means cover every month of the window since its first instalment: in a quiet month nothing fell due.
with flows as (
    select * from earlier.portfolio_flows
    union all by name
    select * from portfolio_flows
),

starts as (
    select
        portfolio_id,
        min(month) as first_month
    from flows
    where scheduled is not null
    group by portfolio_id
),

wanted as (
    select
        portfolio_flows.month,
        portfolio_id,
        least(date_diff('month', starts.first_month, portfolio_flows.month) + 1, $window_months) as months_averaged
    from portfolio_flows
    inner join starts using (portfolio_id)
    where
        portfolio_flows.is_active
        and portfolio_flows.month >= starts.first_month
        -- Without any facility type, `unspecified` would only repeat `all`.
        and (portfolio_id != 'unspecified' or portfolio_flows.month >= (
            select min(typed.first_month) from starts as typed
            where typed.portfolio_id not in ('all', 'unspecified')
        ))
)

select
    wanted.month,
    wanted.portfolio_id,
    'payments' as source,
    last_day(wanted.month) as as_of_date,
    wanted.months_averaged,
    coalesce(sum(flows.scheduled::decimal(38, 6)), 0)::double / wanted.months_averaged as scheduled,
    sum(flows.delayed::decimal(38, 6))::double / wanted.months_averaged as delayed,
    sum(flows.written_off::decimal(38, 6))::double / wanted.months_averaged as written_off
from wanted
inner join flows
    on
        wanted.portfolio_id = flows.portfolio_id
        and date_diff('month', flows.month, wanted.month) between 0 and wanted.months_averaged - 1
group by wanted.month, wanted.portfolio_id, wanted.months_averaged
