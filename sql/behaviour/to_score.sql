-- One row per month and customer that needs a score at its end, with its payment history: those that are scored, and
-- those with an update in the period that starts next. Without a scorecard there are none.
-- materialized: view
with histories as (
    select * from payment_history
    union all by name
    select * from earlier.customer_scores
    where month >= $first_month - to_months($period_months)
),

needed as (
    select
        month,
        entity_id
    from payment_history
    union distinct
    select
        (month - to_months($period_months))::date as month,
        entity_id
    from period_updates
    where facility_id is null
)

select
    month,
    entity_id,
    histories.month is null as is_new,
    histories.* exclude (month, entity_id, scorecard, statement_date)  -- noqa: AM04, RF02
from needed
left join histories using (month, entity_id)
where $has_scorecards
