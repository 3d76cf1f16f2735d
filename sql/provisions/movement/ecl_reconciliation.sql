-- One row per month, stage and line. IFRS 7, 35H and 35I. A transfer takes the opening amounts out of one stage and
-- into another, where the provision is also measured anew for that stage.
with entries as (
    select
        month,
        unnest([  -- noqa: AL03
            { 'stage': from_stage, 'line': 'opening', 'gross_amount': opening_gross, 'ecl': opening },
            { 'stage': from_stage, 'line': 'transfers', 'gross_amount': -opening_gross, 'ecl': -opening },
            { 'stage': to_stage, 'line': 'transfers', 'gross_amount': opening_gross, 'ecl': opening + stage_change },
            { 'stage': to_stage, 'line': gross_line, 'gross_amount': gross_balance, 'ecl': 0 },
            { 'stage': to_stage, 'line': ecl_line, 'gross_amount': 0, 'ecl': balance },
            { 'stage': to_stage, 'line': 'write_offs', 'gross_amount': gross_write_offs, 'ecl': write_offs },
            {
                'stage': to_stage, 'line': 'unexplained_exits',
                'gross_amount': gross_unexplained, 'ecl': unexplained_exits
            },
            { 'stage': to_stage, 'line': 'passing_of_time', 'gross_amount': 0, 'ecl': passing_of_time },
            { 'stage': to_stage, 'line': 'borrower_risk', 'gross_amount': 0, 'ecl': borrower_risk },
            { 'stage': to_stage, 'line': 'lgd', 'gross_amount': 0, 'ecl': lgd },
            { 'stage': to_stage, 'line': 'outlook', 'gross_amount': 0, 'ecl': outlook },
            { 'stage': to_stage, 'line': 'model_changes', 'gross_amount': 0, 'ecl': model_changes },
            { 'stage': to_stage, 'line': 'judgement', 'gross_amount': 0, 'ecl': judgement },
            { 'stage': to_stage, 'line': 'exchange_rates', 'gross_amount': gross_exchange, 'ecl': exchange_rates }
        ], recursive := true)
    from movement_totals
),

totals as (
    select
        month,
        stage,
        coalesce(line, 'closing') as line,
        sum(gross_amount) as gross_amount,
        sum(ecl) as ecl
    from entries
    group by grouping sets ((month, stage, line), (month, stage))
)

select
    month,
    stage,
    reconciliation_lines.position,
    line,
    coalesce(totals.gross_amount, 0) as gross_amount,
    coalesce(totals.ecl, 0) as ecl
from months
cross join range(1, 4) as stages (stage)  -- noqa: AL05
cross join reconciliation_lines
left join totals using (month, stage, line)
order by month, stage, reconciliation_lines.position
