-- One row per facility of a customer in default, with the cash received in the month. Credit notes are no cash.
-- A receipt that names no facility is shared among the customer's facilities by their balances of a month ago.
-- empty without: entries
with defaulted as (
    select entity_id from default_spells
    where month = $month
    union distinct
    select entity_id from previous.default_spells
),

cash as (
    select
        entity_id,
        entries.facility_id,
        sum(entries.amount_paid) as amount
    from entries
    semi join defaulted using (entity_id)
    where entries.paid_date >= $month and not entries.is_credit
    group by entity_id, entries.facility_id
),

shared as (
    select
        outcomes.entity_id,
        outcomes.facility_id,
        cash.amount * outcomes.rate * greatest(outcomes.opening.balance, 0.01)
        / sum(greatest(outcomes.opening.balance, 0.01)) over (partition by cash.entity_id, cash.facility_id) as amount
    from cash
    inner join facility_outcomes as outcomes
        on
            cash.entity_id = outcomes.entity_id
            and coalesce(cash.facility_id = outcomes.facility_id, outcomes.was_open)
)

select
    $month as month,
    entity_id,
    facility_id,
    round(sum(amount), 6) as amount
from shared
group by entity_id, facility_id
