-- One row per facility that holds its customer in default whatever the arrears: by an event, or by an unexplained exit
-- in default. That ends with an event `cured`, a `cured_date`, or a word on how the facility has left.
with begun as (
    select
        entity_id,
        facility_id,
        is_event,
        since
    from previous.standing_defaults
    union all
    select
        entity_id,
        facility_id,
        true as is_event,
        default_date as since
    from month_events
    where month = $month and default_date is not null
    union all
    select
        entity_id,
        facility_id,
        false as is_event,
        $month as since
    from facility_outcomes as outcomes
    where
        outcomes.outcome = 'unexplained' and outcomes.opening.closed_as is distinct from 'unexplained'
        and (outcomes.news.has_default or entity_id in (select own.entity_id from previous.ledger_defaults as own))
),

ended as (
    select
        entity_id,
        facility_id,
        cured_date
    from month_events
    where month = $month and cured_date is not null
    union all
    select
        entity_id,
        null as facility_id,
        cured_date
    from input.defaults
    where cured_date between $month and $month_end
)

select
    $month as month,
    begun.entity_id,
    begun.facility_id,
    bool_or(begun.is_event) as is_event,
    max(begun.since) as since
from begun
anti join ended
    on
        begun.entity_id = ended.entity_id
        and coalesce(begun.facility_id = ended.facility_id, true)
        and begun.since <= ended.cured_date
anti join facility_outcomes as outcomes
    on
        begun.entity_id = outcomes.entity_id
        and begun.facility_id = outcomes.facility_id
        and outcomes.outcome is distinct from 'unexplained'
        and (
            not begun.is_event or outcomes.end_date is not null
            or outcomes.outcome = 'repaid' and not outcomes.may_resume
        )
group by begun.entity_id, begun.facility_id
