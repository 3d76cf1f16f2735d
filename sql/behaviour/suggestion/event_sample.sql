-- One row per customer's update in the sample window, under the month at whose end it was scored.
-- A first update cannot be an event, so it teaches nothing.
-- materialized: view
select
    (month - to_months($period_months))::date as month,
    entity_id,
    is_credit_event as outcome
from period_updates
where
    facility_id is null
    and previous_rank is not null
    and date_diff('month', month, $last_day) // $period_months < $window_months // $period_months
