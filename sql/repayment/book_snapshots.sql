-- One row per month, portfolio and debtor class, from the month's latest loan book.
select
    date_trunc('month', as_of_date)::date as month,
    portfolio_id,
    as_of_date,
    debtor_class,
    exposure
from input.loan_book
qualify as_of_date = max(as_of_date) over (partition by portfolio_id, date_trunc('month', as_of_date))
