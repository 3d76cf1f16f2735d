-- One row per month, scored firm and stress scenario.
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
    case when stress_factors.factor is null then 'no credit cycle is known for this firm and scenario' end as reason
from fso_edfs as fso
inner join stress_factors
    on fso.month = stress_factors.month and fso.kind = stress_factors.kind and fso.area = stress_factors.area
left join cycle_edfs as stressed on fso.row_id = stressed.row_id and stress_factors.scenario = stressed.scenario
left join master_scale as grades on stressed.edf_1y > grades.lower_pd and stressed.edf_1y <= grades.upper_pd
where fso.edf_1y is not null
