-- One row per month, scored bank and stress scenario.
-- materialized: view
select
    fso.month,
    fso.entity_id,
    stress_factors.scenario,
    stress_factors.scenario_month,
    stress_factors.factor,
    stressed.edf_1y,
    stressed.edf_5y,
    grades.grade as implied_rating,
    case when stress_factors.factor is null then 'no credit cycle is known for this bank and scenario' end as reason
from fso
inner join stress_factors on fso.month = stress_factors.month and fso.area = stress_factors.area
left join adjusted as stressed on fso.row_id = stressed.row_id and stress_factors.scenario = stressed.scenario
left join master_scale as grades on stressed.edf_1y > grades.lower_pd and stressed.edf_1y <= grades.upper_pd
where fso.edf_1y is not null
