-- One row per version of a bank's statement that is known by the last month and dated before the bank's default, with
-- the credit cycle at its date: what models learn from and score. The first three columns give an order that later
-- rows do not disturb.
-- materialized: view
select
    statements.statement_date,
    banks.bank,
    statements.known_date,
    statements.superseded_date,
    statements.statement_id,
    banks.default_date,
    area_factors.factor,
    statements.has_ratio and (statements.is_of_a_bank or $kinds::varchar[] is not null) as can_teach,
    (statements.statement_date + interval 1 year)::date as end_of_1y,
    (statements.statement_date + interval 5 year)::date as end_of_5y,
    columns('^edf:')
from statements
inner join banks on statements.entity_id = banks.entity_id
left join area_factors
    on banks.area = area_factors.area and date_trunc('month', statements.statement_date) = area_factors.month
where
    statements.known_date <= $last_day
    and banks.first_month is not null
    and statements.statement_date < coalesce(banks.default_date, date '9999-12-31')
