-- One row per month, kind, area and stress scenario, with its factor. A named month counts once it has ended; the worst
-- month so far is the earliest of equals.
with month_areas as (
    select distinct
        month,
        kind,
        area
    from fso_edfs
)

select
    month_areas.month,
    month_areas.kind,
    month_areas.area,
    named.scenario,
    first(past.month order by past.factor, past.month) as scenario_month,
    min(past.factor) as factor
from month_areas
cross join unnest($stress_months::varchar[]) as named (scenario)
left join area_factors as past
    on
        month_areas.kind = past.kind
        and month_areas.area = past.area
        and month_areas.month >= past.month
        and past.source <> 'none'
        and named.scenario in ('worst', strftime(past.month, '%Y-%m'))
group by month_areas.month, month_areas.kind, month_areas.area, named.scenario
