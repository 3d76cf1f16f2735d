-- The files behind a portfolio's latest P, B and Z.
with used as (
    select
        source_file,
        source_line
    from input.portfolio_balances
    where $source = 'portfolio_balances' and portfolio_id = $entity and as_of_date = $day
    union all
    select
        source_file,
        source_line
    from input.loan_book
    where $source = 'loan_book' and portfolio_id = $entity and as_of_date = $day
    union all
    select
        source_file,
        source_line
    from input.payments
    where
        $source = 'payments'
        and $entity in ('all', facility_type)
        and due_date <= $month_end
        and (due_date >= $month or coalesce(paid_date >= $month, true))
)

select
    source_file,
    count(*) as rows_used,
    min(source_line) as first_line,
    max(source_line) as last_line
from used
group by source_file
order by source_file desc
