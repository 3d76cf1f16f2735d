-- One row per month and bank. Paper: formulas 1 to 4, with PDmax = 1. Ties share the mean of their ranks.
with bankruptcy as (
    select
        month,
        coalesce(sum(window_defaults) / nullif(sum(window_moves), 0), 0) as p_bankruptcy
    from segment_classes
    group by month
),

ranked as (
    select
        *,
        case
            when segment_class is not null
                then
                    rank() over (partition by month, segment_class order by annual_net_cash_flow desc nulls last)
                    + (count(*) over (partition by month, segment_class, annual_net_cash_flow) - 1) / 2
        end as rank
    from bank_classes
    where month in (select months.month from months)
),

placed as (
    select
        ranked.*,
        segment_classes.stability,
        segment_classes.lower_pd,
        segment_classes.upper_pd,
        if(ranked.segment_class is null, null, bankruptcy.p_bankruptcy) as p_bankruptcy,
        -- Measured from the top, so that a class of one lies exactly on its upper bound.
        segment_classes.upper_pd
        - (1 - ranked.rank / segment_classes.rank_sum)
        * (segment_classes.upper_pd - segment_classes.lower_pd) as base_pd
    from ranked
    inner join bankruptcy on ranked.month = bankruptcy.month
    left join segment_classes
        on ranked.month = segment_classes.month and ranked.segment_class = segment_classes.segment_class
),

risks as (
    select
        *,
        (1 - base_pd) / (1 - lower_pd) as risk_g
    from placed
)

select
    month,
    entity_id,
    segment_class,
    stability,
    net_cash_flow,
    rank,
    base_pd,
    risk_g,
    p_bankruptcy,
    base_pd + (1 - upper_pd) * p_bankruptcy * risk_g as pd,
    reason,
    warning,
    statement_date,
    period_months,
    operating_cash_flow,
    investing_cash_flow,
    financing_cash_flow,
    annual_net_cash_flow,
    net_cash_flow_change,
    previous_statement_date,
    is_solvent,
    total_assets,
    market_share,
    rule_class,
    governance,
    default_date,
    previous_class
from risks
