-- The forecasts whose weights are missing, differ within a scenario, or do not add up to 1. A lone scenario needs none.
with scenarios as (
    select
        forecast_date,
        scenario,
        min((source_file, source_line)) as first_row,
        list(distinct weight order by weight) filter (weight is not null) as weights
    from given
    where scenario is not null
    group by forecast_date, scenario
)

select
    min(first_row)[1] as source_file,
    min(first_row)[2] as source_line,
    format(
        'the forecast of {} has {}',
        forecast_date,
        string_agg(scenario || ' ' || coalesce(array_to_string(weights, ' and '), 'no weight'), ', ' order by scenario)
    ) as detail
from scenarios
group by forecast_date
having
    max(len(weights)) > 1
    or (count(*) > 1 and count(weights) < count(*))
    or abs(sum(weights[1]) - 1) > 1e-6
