-- One row per month and bank: the worst class whose rule it meets, capped by governance. Paper: the table of classes.
-- A worse class's rule that lacks a value leaves the class undecided. A default needs no statement.
with caps as (
    select
        listed.cap['key'] as governance,
        least(listed.cap['value'], $default_class::integer - 1) as best_class
    from unnest($governance_caps::struct(key varchar, value integer)[]) as listed (cap)
),

ruled as (
    select
        *,
        coalesce($default_class::integer - list_position(rules_met, true), 1) as met_class,
        $default_class::integer - list_position(rules_met, null) as open_class
    from rule_results
),

explained as (
    select
        * exclude (reason, rules_met),
        case
            when default_date is not null then null
            when reason is not null then reason
            when net_cash_flow is null
                then 'the statement lacks ' || concat_ws(
                    ', ',
                    if(operating_cash_flow is null, 'operating_cash_flow', null),
                    if(investing_cash_flow is null, 'investing_cash_flow', null),
                    if(financing_cash_flow is null, 'financing_cash_flow', null)
                )
            when open_class > met_class then 'the rule of class ' || open_class || ' needs a value that is missing'
        end as reason
    from ruled
),

classed as (
    select
        *,
        case
            when default_date is not null then $default_class::integer
            when reason is null then met_class
        end as rule_class
    from explained
),

capped as (
    select
        classed.*,
        case when classed.reason is null then greatest(classed.rule_class, caps.best_class) end as segment_class,
        case
            when classed.default_date is not null and classed.net_cash_flow is null
                then 'ranked last in its class, as it has no current cash flows'
            when classed.rule_class < $default_class::integer and caps.governance is null
                then 'governance ''' || classed.governance || ''' is not in segments.governance_caps and caps nothing'
        end as warning
    from classed
    left join caps on lower(classed.governance) = caps.governance
)

select
    capped.*,  -- noqa: AM04
    month_before.segment_class as previous_class
from capped
left join capped as month_before
    on capped.entity_id = month_before.entity_id and capped.month = (month_before.month + interval 1 month)::date
