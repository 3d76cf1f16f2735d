-- One row per statement that has flows and no period, and follows another such statement within ten months.
with pairs as (
    select
        entity_id,
        statement_date,
        source_file,
        source_line,
        lag(statement_date) over (partition by entity_id order by statement_date) as date_before
    from input.statements
    where
        period_months is null
        and coalesce(net_income, total_income, operating_expense, interest_expense, operating_cash_flow) is not null
)

select
    source_file,
    source_line,
    format('{} at {} and {}', entity_id, date_before, statement_date) as detail
from pairs
where statement_date - date_before < 305
