-- One row per tape month and customer that was at risk at the tape before and has been heard of since. `span` is the
-- months that the news covers: a move seen over a quarter is one observation of three months. A loan that just vanishes
-- tells nothing. In a large book, only a share of the customers without any event need be followed further.
with sooner as (
    select
        tape_months.month,
        tape_months.last_month,
        least(5000 / tape_months.customers, 1) as share,
        customer_status.entity_id,
        customer_status.days_past_due,
        date_diff('month', coalesce(customer_status.status_date, customer_status.month), tape_months.month) as span
    from tape_months
    inner join customer_status on tape_months.last_month = customer_status.month
    where tape_months.month >= $first_month and customer_status.is_borrower and not customer_status.in_default
)

select
    month,
    sooner.last_month,
    entity_id,
    sooner.span::integer as span,
    sooner.days_past_due as days_before,
    coalesce(later.days_past_due, 0) as days_after,
    coalesce(exits.has_defaulted, false) as has_defaulted,
    coalesce(exits.repaid, 0)::integer as repaid,
    case
        when exits.has_defaulted or exits.repaid > 0 or sooner.days_past_due > 0 then 1
        when hash(entity_id, month) % 1000000 < 1000000 * sooner.share then 1 / sooner.share
    end as weight
from sooner
left join customer_status as later using (month, entity_id)
left join customer_exits as exits using (month, entity_id)
where
    sooner.span between 1 and 12
    and (
        exits.has_defaulted
        or coalesce(not exits.has_vanished, later.entity_id is not null and coalesce(later.status_date >= month, true))
    )
