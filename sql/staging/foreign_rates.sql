-- One row per month and facility that is not in the reporting currency, with the month's rate, or NULL if it has none.
-- materialized: view
select
    months.month,
    loans.entity_id,
    loans.facility_id,
    loans.currency,
    month_rates.rate
from foreign_loans as loans
inner join months on months.month between loans.holds_from and loans.holds_until
left join month_rates on months.month = month_rates.month and loans.currency = month_rates.currency
