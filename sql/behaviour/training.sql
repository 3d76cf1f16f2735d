-- The customers' updates in the sample window, by the month at whose end they were scored. A first update cannot be an
-- event, so it teaches nothing. A larger book is sampled, by a hash so that the sample is always the same.
with sampled as (
    select
        customers.entity_id,
        period_updates.customer,
        period_updates.month_no - 1 as month_no,
        is_event(period_updates.previous_rank, period_updates.update_rank, $event_rank) as is_credit_event
    from period_updates
    semi join windows on period_updates.month_no = windows.period
    inner join customers on period_updates.customer = customers.customer
    where period_updates.facility = 0 and period_updates.previous_rank is not null
    order by hash(customers.entity_id, period_updates.month_no), customers.entity_id, period_updates.month_no
    limit $most_rows
)

select
    customer,
    month_no,
    is_credit_event,
    row_number() over (order by entity_id, month_no) as place
from sampled
