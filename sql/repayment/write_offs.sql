-- Per facility with a write-off and month in which anything happens to it: the amount written off, and the change in
-- the arrears that write-offs cover, which no longer count as delayed. A write-off without an amount takes the arrears
-- that are left at its month's end. A facility that only `delinquency` reports has no part in P, so none in Z.
with events as (
    select
        facility_events.entity_id,
        facility_events.facility_id,
        date_trunc('month', facility_events.event_date)::date as month,
        sum(facility_events.amount::decimal(38, 6)) as stated,
        bool_or(facility_events.amount is null) as takes_arrears
    from input.facility_events as facility_events
    cross join ledger_options
    where
        facility_events.event = 'write_off'
        and (
            ledger_options.takes_all
            or facility_events.entity_id in (select chosen_entities.entity_id from chosen_entities)
        )
    group by all
),

affected as (
    select movements.*
    from movements
    semi join events on movements.entity_id = events.entity_id and movements.facility_id = events.facility_id
),

changes as (
    select
        entity_id,
        facility_id,
        facility_type,
        due_date,
        date_trunc('month', due_date)::date as month,
        scheduled as arrears_change
    from affected
    union all by name
    select
        entity_id,
        facility_id,
        date_trunc('month', received_date)::date as month,
        -received as arrears_change
    from affected
    union all by name
    select * from events
),

steps as (
    select
        entity_id,
        facility_id,
        month,
        arg_max(type_portfolio(facility_type), due_date) as portfolio_id,
        coalesce(sum(arrears_change), 0) as arrears_change,
        coalesce(sum(stated), 0) as stated,
        bool_or(takes_arrears) as takes_arrears
    from changes
    group by entity_id, facility_id, month
),

running as (
    select
        entity_id,
        facility_id,
        month,
        takes_arrears,
        last_value(portfolio_id ignore nulls) over so_far as portfolio_id,
        sum(arrears_change) over so_far as arrears,
        sum(stated) over so_far as stated
    from steps
    window so_far as (partition by entity_id, facility_id order by month)
),

totals as (
    select
        *,
        stated + greatest(max(if(takes_arrears, arrears - stated, 0)) over so_far, 0) as written_off
    from running
    window so_far as (partition by entity_id, facility_id order by month)
),

monthly as (
    select
        entity_id,
        facility_id,
        month,
        portfolio_id,
        takes_arrears is not null as has_event,
        written_off - lag(written_off, 1, 0) over so_far as written_off,
        least(arrears, written_off) - lag(least(arrears, written_off), 1, 0) over so_far as covered_change
    from totals
    window so_far as (partition by entity_id, facility_id order by month)
),

reported as (
    select
        entity_id,
        facility_id,
        min(as_of_date) as first_date
    from input.delinquency
    group by entity_id, facility_id
)

select
    monthly.month,
    monthly.has_event,
    monthly.written_off,
    monthly.covered_change,
    unnest(['all', type_portfolio(monthly.portfolio_id)]) as portfolio_id
from monthly
left join reported on monthly.entity_id = reported.entity_id and monthly.facility_id = reported.facility_id
where monthly.portfolio_id is not null or reported.first_date is null or reported.first_date > last_day(monthly.month)
