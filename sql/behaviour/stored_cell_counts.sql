-- Adds the periods that were not counted again. A period's counts are the same in every month whose window holds it,
-- so they are read from its own last month.
insert into cell_counts
with stored as (
    select
        month,
        facility_type,
        null as scorecard,
        null as element,
        position,
        period_end,
        updates,
        events,
        update_exposure,
        event_exposure
    from stored_behaviour_pd
    union all
    select
        month,
        facility_type,
        scorecard,
        element,
        position,
        period_end,
        updates,
        events,
        update_exposure,
        event_exposure
    from stored_element_pd
)

select
    stored.facility_type as grid,
    month_number(stored.month) + 1 - $period_months::integer as period,
    cells.cell,
    stored.updates,
    stored.events,
    stored.update_exposure,
    stored.event_exposure
from stored
inner join cells
    on
        stored.scorecard is not distinct from cells.scorecard
        and stored.element is not distinct from cells.element
        and stored.position = cells.position
where stored.period_end = last_day(stored.month) and stored.updates > 0
