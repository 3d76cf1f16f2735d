-- One row per month, open firm and flag that it raises. Ours: rules of thumb for risks that past failures do not teach.
-- The first four are for banks only. The next statement is due as long after this one as this one came after the last.
with compared as (
    select
        statement_id,
        date_diff('month', lag(statement_date) over in_turn, statement_date) as months_between,
        lag(bank_ratios) over in_turn - bank_ratios as bank_ratios_lost,
        lag(company_ratios) over in_turn - company_ratios as company_ratios_lost
    from edf_statements
    where latest_from is not null
    window in_turn as (partition by entity_id order by known_date)
),

measured as (
    select
        fso.month,
        fso.entity_id,
        fso.kind,
        fso.novel_ratios,
        statements.runnable_deposits / nullif(statements.total_assets, 0) as runnable_funding,
        if(statements.equity > 0, statements.unrealised_losses / statements.equity, null) as securities_losses,
        statements.growth as fast_growth,
        -statements.equity / nullif(statements.total_assets, 0) as negative_equity,
        date_diff('month', least(statements.known_date, statements.statement_date + 120), fso.month)
        - coalesce(nullif(compared.months_between, 0), 12) as stale_statement,
        if(fso.kind = 'bank', compared.bank_ratios_lost, compared.company_ratios_lost) as thinner_statement,
        if(fso.edf_1y is null, null, fso.novel_count) as outside_training
    from fso_edfs as fso
    inner join edf_statements as statements on fso.statement_id = statements.statement_id
    inner join compared on fso.statement_id = compared.statement_id
),

by_flag as (
    select * from measured
    unpivot (
        value for flag in (
            runnable_funding, securities_losses, fast_growth, negative_equity,
            stale_statement, thinner_statement, outside_training
        )
    )
),

rules (flag, threshold, wording, scale) as (
    values
    ('runnable_funding', $flags['runnable_funding'], 'uninsured and brokered deposits are {:.0f}% of assets', 100),
    ('securities_losses', $flags['securities_losses'], 'unrealised losses on securities are {:.0f}% of equity', 100),
    ('fast_growth', $flags['fast_growth'], 'assets grew by {:.0f}% in a year', 100),
    ('negative_equity', $flags['negative_equity'], 'liabilities exceed assets by {:.1f}%', 100),
    ('stale_statement', $flags['stale_statement'], 'the next statement is {:.0f} months overdue', 1),
    ('thinner_statement', $flags['thinner_statement'], 'the statement lacks {:.0f} ratios that the one before had', 1),
    ('outside_training', $flags['outside_training'], 'beyond the values that the model has learnt from: {1}', 1)
)

select
    by_flag.month,
    by_flag.entity_id,
    by_flag.flag,
    by_flag.value,
    rules.threshold,
    format(rules.wording, by_flag.value::double * rules.scale, coalesce(by_flag.novel_ratios, '')) as description
from by_flag
inner join rules on by_flag.flag = rules.flag and by_flag.value > rules.threshold
where by_flag.kind = 'bank' or by_flag.flag in ('stale_statement', 'thinner_statement', 'outside_training')
