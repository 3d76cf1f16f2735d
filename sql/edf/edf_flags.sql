-- One row per month, open bank and flag that it raises. Ours: rules of thumb, written after the bank runs of 2023, for
-- risks that past failures do not teach. They do not change the EDF.
-- The next statement is due as long after this one as this one came after the one before.
with compared as (
    select
        statement_id,
        date_diff('month', lag(statement_date) over in_turn, statement_date) as months_between,
        lag(known_ratios) over in_turn - known_ratios as ratios_lost
    from edf_statements
    where latest_from is not null
    window in_turn as (partition by entity_id order by known_date)
),

measured as (
    select
        firm_months.month,
        firm_months.entity_id,
        statements.runnable_deposits / nullif(statements.total_assets, 0) as runnable_funding,
        if(statements.equity > 0, statements.unrealised_losses / statements.equity, null) as securities_losses,
        statements.growth as fast_growth,
        date_diff('month', least(statements.known_date, statements.statement_date + 120), firm_months.month)
        - coalesce(nullif(compared.months_between, 0), 12) as stale_statement,
        compared.ratios_lost as thinner_statement
    from firm_months
    inner join edf_statements as statements on firm_months.statement_id = statements.statement_id
    inner join compared on firm_months.statement_id = compared.statement_id
),

by_flag as (
    select * from measured
    unpivot (
        value for flag in (runnable_funding, securities_losses, fast_growth, stale_statement, thinner_statement)
    )
),

rules (flag, threshold, wording, scale) as (
    values
    ('runnable_funding', $flags['runnable_funding'], 'uninsured and brokered deposits are {:.0f}% of assets', 100),
    ('securities_losses', $flags['securities_losses'], 'unrealised losses on securities are {:.0f}% of equity', 100),
    ('fast_growth', $flags['fast_growth'], 'assets grew by {:.0f}% in a year', 100),
    ('stale_statement', $flags['stale_statement'], 'the next statement is {:.0f} months overdue', 1),
    ('thinner_statement', $flags['thinner_statement'], 'the statement lacks {:.0f} ratios that the one before had', 1)
)

select
    by_flag.month,
    by_flag.entity_id,
    by_flag.flag,
    by_flag.value,
    rules.threshold,
    format(rules.wording, by_flag.value::double * rules.scale) as description
from by_flag
inner join rules on by_flag.flag = rules.flag and by_flag.value > rules.threshold
