-- Who is scored at the end of which month, and on what: the customers in scope, and those with an update in the period
-- that starts next. A statement that is too old counts as none.
with needed as (
    select
        customer,
        month_no
    from customer_scope
    union distinct
    select
        customer,
        month_no - 1 as month_no
    from period_updates
    where facility = 0 and month_no >= $first_month
),

usable as (
    select
        entity_id,
        statement_id,
        statement_date,
        month_number(latest_from) as from_month,
        least(month_number(latest_until) - 1, month_number(statement_date) + $max_age_months::integer) as to_month
    from statements
    where latest_from is not null
),

named as (
    select
        needed.customer,
        needed.month_no,
        customers.entity_id,
        customers.sector
    from needed
    inner join customers on needed.customer = customers.customer
)

select
    named.customer,
    named.month_no,
    named.entity_id,
    usable.statement_id,
    usable.statement_date,
    coalesce(scorecards.scorecard, $default_scorecard::varchar) as scorecard
from named
left join usable
    on named.entity_id = usable.entity_id and named.month_no >= usable.from_month and named.month_no <= usable.to_month
left join scorecards on named.sector = scorecards.sector
