-- One row per facility that was restructured in default, until 24 months after that default has ended.
-- `forborne_until` is NULL while the customer is in default. Each restructuring starts the 24 months anew.
-- empty without: month_events, previous.forbearances
with restructured as (
    select
        entity_id,
        facility_id,
        was_in_default
    from facility_outcomes
    where new_restructuring_date is not null
),

ended as (
    select
        entity_id,
        facility_id
    from facility_outcomes
    where end_date is not null
)

select
    $month as month,
    entity_id,
    facility_id,
    case
        when default_spells.month is not null then null
        when opening.forborne_until is null or restructured.was_in_default is not null
            then last_day($month + interval 23 month)
        else opening.forborne_until
    end as forborne_until
from previous.forbearances as opening
full join restructured using (entity_id, facility_id)
left join default_spells using (entity_id)
anti join ended using (entity_id, facility_id)
where
    opening.month is not null and coalesce(opening.forborne_until >= $month_end, true)
    or restructured.was_in_default
    or restructured.was_in_default is not null and default_spells.month is not null
