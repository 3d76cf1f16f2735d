-- The whole ledger reduced to amounts per portfolio, due date and date of receipt. Each facility type is a portfolio,
-- and `all` is their total.
with by_type as (
    select
        facility_type,
        due_date,
        received_date,
        sum(scheduled) as scheduled,
        sum(received) as received
    from movements
    group by facility_type, due_date, received_date
),

labelled as (
    select
        *,
        unnest(['all', type_portfolio(facility_type)]) as portfolio_id
    from by_type
)

select
    portfolio_id,
    due_date,
    received_date,
    sum(scheduled) as scheduled,
    sum(received) as received
from labelled
group by portfolio_id, due_date, received_date
