-- One row per month in which most borrowers have a new status, with the last such month before it. Nothing is learnt in
-- the months between, whose statuses are only carried.
with counted as (
    select
        month,
        count(*) filter (not in_default) as customers,
        count(*) filter (not in_default and status_date < month) as carried
    from customer_status
    where is_borrower and month >= $first_month - interval 12 month
    group by month
)

select
    month,
    lag(month) over (order by month) as last_month,
    customers
from counted
where 2 * carried <= customers
