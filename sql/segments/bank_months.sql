-- One row per month and bank, with what is known of it. A statement that is too old gives no figures.
with current_banks as (
    select
        scope.month,
        scope.month_end,
        scope.entity_id,
        scope.statement_date,
        scope.default_date,
        scope.reason,
        cash_flows.statement_id,
        cash_flows.period_months,
        cash_flows.operating_cash_flow,
        cash_flows.investing_cash_flow,
        cash_flows.financing_cash_flow,
        cash_flows.net_cash_flow,
        cash_flows.annual_net_cash_flow,
        cash_flows.is_solvent,
        cash_flows.total_assets,
        nullif(trim(coalesce(cash_flows.analyst_view, entity_governance.analyst_view)), '') as governance,
        case
            when scope.default_date is null and cash_flows.total_assets >= 0 then cash_flows.total_assets
        end as market_assets
    from scope
    left join cash_flows on case when scope.reason is null then scope.statement_id end = cash_flows.statement_id
    left join entity_governance
        on
            scope.entity_id = entity_governance.entity_id
            and scope.month between entity_governance.holds_from and entity_governance.holds_until
),

markets as (
    select
        month,
        sum(market_assets order by entity_id) as assets
    from current_banks
    group by month
),

statements_before as (
    select
        current_banks.month,
        current_banks.entity_id,
        max(earlier.statement_date) as statement_date,
        arg_max_null(earlier.annual_net_cash_flow, earlier.statement_date) as annual_net_cash_flow
    from current_banks
    inner join cash_flows as earlier
        on
            current_banks.entity_id = earlier.entity_id
            and current_banks.statement_date > earlier.statement_date
            and current_banks.month_end >= earlier.known_date
            and current_banks.month_end < earlier.superseded_date
    where current_banks.statement_id is not null
    group by current_banks.month, current_banks.entity_id
)

select
    current_banks.*,
    statements_before.statement_date as previous_statement_date,
    current_banks.annual_net_cash_flow - statements_before.annual_net_cash_flow as net_cash_flow_change,
    current_banks.market_assets / nullif(markets.assets, 0) as market_share
from current_banks
inner join markets on current_banks.month = markets.month
left join statements_before
    on current_banks.month = statements_before.month and current_banks.entity_id = statements_before.entity_id
