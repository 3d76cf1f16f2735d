-- The scenarios that lack a series which another scenario of the same forecast has.
with scenarios as (
    select
        forecast_date,
        scenario,
        min((source_file, source_line)) as first_row,
        list(distinct lower(trim(series))) as own_series
    from given
    where scenario is not null
    group by forecast_date, scenario
),

needed as (
    select distinct
        forecast_date,
        lower(trim(series)) as series
    from given
)

select
    scenarios.first_row[1] as source_file,
    scenarios.first_row[2] as source_line,
    format('the scenario {} of {} lacks {}', scenarios.scenario, forecast_date, needed.series) as detail
from scenarios
inner join needed using (forecast_date)
where not list_contains(scenarios.own_series, needed.series)
