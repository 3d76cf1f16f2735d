-- One row per month and side of a posting. Together they take the allowance from its opening to its closing balance.
-- The charge is closing − opening + the gross amounts written off or gone unexplained − the exchange effect. Recoveries
-- after a write-off lessen it.
with moved as (
    select
        month,
        sum(ecl) filter (line = 'closing') - sum(ecl) filter (line = 'opening') as rise,
        -sum(gross_amount) filter (line = 'write_offs') as written_off,
        -sum(gross_amount) filter (line = 'unexplained_exits') as unexplained,
        sum(ecl) filter (line = 'exchange_rates') as exchange
    from ecl_reconciliation
    group by month
),

recovered as (
    select
        month,
        sum(exact(after_write_off)) as amount
    from workouts
    group by month
),

entries as (
    select
        month,
        unnest([  -- noqa: AL03
            {
                'number': 1, 'what': 'charge',
                'amount': moved.rise + moved.written_off + moved.unexplained - moved.exchange
            },
            { 'number': 2, 'what': 'write-offs', 'amount': moved.written_off },
            { 'number': 3, 'what': 'unexplained exits', 'amount': moved.unexplained },
            { 'number': 4, 'what': 'recoveries after write-off', 'amount': recovered.amount },
            { 'number': 5, 'what': 'exchange rates', 'amount': moved.exchange }
        ], recursive := true)
    from moved
    left join recovered using (month)
),

sides as (
    select * from (
        values
        (1, 1, $accounts['expense']), (1, -1, $accounts['allowance']),
        (2, 1, $accounts['allowance']), (2, -1, $accounts['loans']),
        (3, 1, $accounts['allowance']), (3, -1, $accounts['suspense']),
        (4, 1, $accounts['cash']), (4, -1, $accounts['expense']),
        (5, 1, $accounts['exchange']), (5, -1, $accounts['allowance'])
    ) as listed (number, sign, account)  -- noqa: AL05
)

select
    entries.month,
    row_number() over (partition by entries.month order by number asc, sides.sign * entries.amount desc) as posting,
    entries.what as description,
    sides.account,
    greatest(sides.sign * entries.amount, 0) as debit,
    greatest(-sides.sign * entries.amount, 0) as credit
from entries
inner join sides using (number)
where abs(entries.amount) > 1e-7
