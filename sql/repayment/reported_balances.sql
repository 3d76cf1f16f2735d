-- One row per month, portfolio and source: P, B and Z as reported, or as read off the loan book.
-- A mean covers the window's months that its own source has.
with reports as (
    select
        date_trunc('month', as_of_date)::date as month,
        portfolio_id,
        'portfolio_balances' as source,
        as_of_date,
        scheduled,
        delayed,
        written_off
    from input.portfolio_balances
    qualify as_of_date = max(as_of_date) over (partition by portfolio_id, date_trunc('month', as_of_date))
    union all
    select
        month,
        portfolio_id,
        'loan_book' as source,
        as_of_date,
        sum(exposure order by debtor_class) as scheduled,
        sum(if(debtor_class < $written_off_from_class::integer, exposure, 0) order by debtor_class) as delayed,
        sum(if(debtor_class >= $written_off_from_class::integer, exposure, 0) order by debtor_class) as written_off
    from book_snapshots
    group by month, portfolio_id, as_of_date
)

select
    reports.month,
    reports.portfolio_id,
    reports.source,
    reports.as_of_date,
    count(*) as months_averaged,
    sum(recent.scheduled order by recent.month) / count(*) as scheduled,
    sum(recent.delayed order by recent.month) / count(*) as delayed,
    sum(recent.written_off order by recent.month) / count(*) as written_off
from reports
inner join reports as recent
    on
        reports.portfolio_id = recent.portfolio_id
        and reports.source = recent.source
        and date_diff('month', recent.month, reports.month) between 0 and $window_months::integer - 1
where reports.month in (select months.month from months)
group by reports.month, reports.portfolio_id, reports.source, reports.as_of_date
