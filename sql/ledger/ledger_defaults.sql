-- One row per customer that the ledger holds in default at the month's end.
-- A default ends when the probation is over: the months' ends in a row at which the customer is at most 30 days late
-- must outnumber `probation_months`. A relapse starts the count again, and so does a restructuring. It cannot end in
-- a month without a tape. A `cured_date` ends it at once, unless an event began it: then probation starts.
with counted as (
    select
        entity_id,
        coalesce(signs.is_triggered, false) as is_triggered,
        coalesce(signs.is_carried, false) as is_carried,
        coalesce(opening.default_date, $month_end) as default_date,
        greatest(signs.restructured_date, opening.restructured_date) as restructured_date,
        coalesce(signs.is_forborne, false) as is_forborne,
        case
            when signs.is_triggered or signs.is_late then 0
            when signs.restructured_date >= $month then 1
            else opening.good_months + 1
        end as good_months
    from default_signs as signs
    full join previous.ledger_defaults as opening using (entity_id)
    where signs.is_triggered or opening.default_date is not null
),

cured as (
    select defaults.entity_id
    from input.defaults as defaults
    anti join previous.standing_defaults as standing on defaults.entity_id = standing.entity_id and standing.is_event
    where defaults.cured_date between $month and $month_end
)

select
    $month as month,
    entity_id,
    default_date,
    restructured_date,
    good_months
from counted
where
    is_triggered
    or entity_id not in (select cured.entity_id from cured) and (
        is_carried or good_months <= if(
            is_forborne or restructured_date > default_date - interval 1 year,
            $restructured_probation_months, $probation_months
        )
    )
