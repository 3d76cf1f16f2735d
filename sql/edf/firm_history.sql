-- One row per kind of firm and version of a statement that is known by the last month: what models learn from.
-- A firm teaches until its first default or its exit. After a cure it is scored again, but teaches no more.
-- If a firm's kind changes, its current statement teaches both models, each from when it was of that kind.
-- The first three columns give an order that later rows do not disturb.
-- materialized: view
select
    statements.statement_date,
    firms.firm,
    greatest(statements.known_date, used.from_month) as known_date,
    statements.superseded_date,
    statements.statement_id,
    used.kind,
    firms.default_date,
    firms.exit_date,
    used.known_ratios > 0
    and statements.statement_date < firms.default_date and statements.statement_date <= firms.exit_date as can_teach,
    (statements.statement_date + interval 1 year)::date as end_of_1y,
    (statements.statement_date + interval 5 year)::date as end_of_5y,
    if(area_factors.source = 'market', area_factors.factor, null) as market_cycle,
    if(area_factors.source = 'system', area_factors.factor, null) as system_cycle,
    columns('^(bank|company):')
from firm_statements as used
inner join edf_statements as statements on used.statement_id = statements.statement_id
inner join firms on used.entity_id = firms.entity_id
left join area_factors
    on
        used.kind = area_factors.kind
        and used.area = area_factors.area
        -- A restatement can come years later, so this is the month in which a statement is usually first scored.
        and date_trunc('month', least(statements.known_date, statements.statement_date + 120)) = area_factors.month
where used.is_first and used.from_month <= $last_day
