-- One row per month and vintage: the facilities first seen in the month, and those first in default.
-- The book's first month is no vintage, since it holds all that was lent before.
with flows as (
    select
        month,
        date_trunc('month', start_date)::date as vintage,
        1 as opened,
        0 as defaulted
    from facility_months
    where is_new
    union all
    select
        month,
        vintage,
        0 as opened,
        1 as defaulted
    from first_defaults
)

select
    month,
    vintage,
    sum(opened) as opened,
    sum(defaulted) as defaulted
from flows
where vintage > $start_month
group by month, vintage
