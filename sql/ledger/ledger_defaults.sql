-- One row per customer that the ledger holds in default at the month's end.
-- A default starts with a write-off, a `default` event, or material arrears over `default_days_late` days. It ends with
-- a `cured_date`, or when the probation is over: the months' ends in a row at which the customer is at most 30 days
-- late must outnumber `probation_months`. A relapse starts the count again, and so does a restructuring.
with signs as (
    select
        entity_id,
        bool_or(has_write_off or has_default or worst_days_past_due > $default_days_late) as is_triggered,
        bool_or(is_open and days_past_due > 30) as is_late,
        max(restructured_date) as restructured_date
    from facility_months
    where
        was_open and (
            has_write_off or has_default or restructured_date is not null
            or worst_days_past_due > least($default_days_late, 30)
        )
    group by entity_id
),

counted as (
    select
        entity_id,
        coalesce(signs.is_triggered, false) as is_triggered,
        coalesce(opening.default_date, $month_end) as default_date,
        greatest(signs.restructured_date, opening.restructured_date) as restructured_date,
        case
            when signs.is_triggered or signs.is_late then 0
            when signs.restructured_date >= $month then 1
            else opening.good_months + 1
        end as good_months
    from signs
    full join previous.ledger_defaults as opening using (entity_id)
    where signs.is_triggered or opening.default_date is not null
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
    or good_months <= if(
        restructured_date > default_date - interval 1 year, $restructured_probation_months, $probation_months
    )
    and entity_id not in (
        select defaults.entity_id from input.defaults as defaults
        where defaults.cured_date between $month and $month_end
    )
