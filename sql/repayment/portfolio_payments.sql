-- One row per month, portfolio, due date and day of receipt. A row without a day has the amount that fell due.
select
    month,
    portfolios.portfolio_id,
    due_date,
    paid_date,
    sum(amount::decimal(38, 6)) as amount,
    sum(credited::decimal(38, 6)) as credited
from payment_delays
cross join unnest(['all', portfolio_name(facility_type)]) as portfolios (portfolio_id)
where $lower_kinds::varchar[] is null or list_contains($lower_kinds::varchar[], kind)
group by all
