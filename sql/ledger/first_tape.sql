-- One row, with the month of the first tape. From then on, a loan that only `facilities` lists is no exposure.
select coalesce(date_trunc('month', min(as_of_date))::date, date '9999-12-01') as month
from input.delinquency
