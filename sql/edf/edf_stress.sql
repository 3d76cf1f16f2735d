-- One row per month, scored bank and stress scenario.
-- materialized: view
select
    fso.month,
    fso.entity_id,
    scenarios.scenario,
    scenarios.scenario_month,
    scenarios.factor,
    stressed.edf_1y,
    stressed.edf_5y,
    grades.grade as implied_rating,
    case when scenarios.factor is null then 'no credit cycle is known for this bank and scenario' end as reason
from fso
inner join scenarios on fso.month = scenarios.month and fso.area = scenarios.area
left join adjusted as stressed on fso.row_id = stressed.row_id and scenarios.scenario = stressed.scenario
left join master_scale as grades on stressed.edf_1y > grades.lower_pd and stressed.edf_1y <= grades.upper_pd
where fso.edf_1y is not null
