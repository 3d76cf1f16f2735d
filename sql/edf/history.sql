-- One row per version of a bank's statement that is known by the last month: what models learn from and score.
-- A bank teaches until its first default or its exit. After a cure it is scored again, but teaches no more.
-- The statement is the bank's current one at the month ends from current_from to before current_until.
-- The first three columns give an order that later rows do not disturb.
-- materialized: view
select
    statements.statement_date,
    banks.bank,
    statements.known_date,
    statements.superseded_date,
    statements.statement_id,
    banks.default_date,
    banks.exit_date,
    statements.known_ratios > 0 and (statements.is_of_a_bank or $kinds::varchar[] is not null)
    and statements.statement_date < banks.default_date and statements.statement_date <= banks.exit_date as can_teach,
    coalesce(banks.country = bundle.country, false) as is_home,
    (statements.statement_date + interval 1 year)::date as end_of_1y,
    (statements.statement_date + interval 5 year)::date as end_of_5y,
    coalesce(current_statements.current_from, date '9999-12-31') as current_from,
    coalesce(current_statements.current_until, date '9999-12-31') as current_until,
    if(area_factors.source = 'market', area_factors.factor, null) as "edf:market cycle",  -- noqa: RF05
    if(area_factors.source = 'system', area_factors.factor, null) as "edf:system cycle",  -- noqa: RF05
    columns('^edf:')
from edf_statements as statements
inner join banks on statements.entity_id = banks.entity_id
cross join bundle
left join current_statements on statements.statement_id = current_statements.statement_id
left join area_factors
    on
        banks.area = area_factors.area
        -- A restatement can come years later, so this is the month in which a statement is usually first scored.
        and date_trunc('month', least(statements.known_date, statements.statement_date + 120)) = area_factors.month
where statements.known_date <= $last_day and banks.first_month is not null
