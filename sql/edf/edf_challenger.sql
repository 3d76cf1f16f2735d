-- One row per month under a pinned model and firm that it or the newest model scores.
-- materialized: view
select
    fso.month,
    fso.entity_id,
    fso.model_id,
    fso.edf_1y as pd,
    grades.grade,
    challenger_models.model_id as challenger_model_id,
    scores.edf_1y as challenger_pd,
    challenger_grades.grade as challenger_grade
from fso_edfs as fso
inner join compared_models as challenger_models
    on
        fso.month = challenger_models.month and fso.kind = challenger_models.kind
        and challenger_models.horizon_years = 1 and challenger_models.role = 'challenger'
left join statement_scores as scores
    on challenger_models.model_id = scores.model_id and fso.statement_id = scores.statement_id
left join master_scale as grades on fso.edf_1y > grades.lower_pd and fso.edf_1y <= grades.upper_pd
left join master_scale as challenger_grades
    on scores.edf_1y > challenger_grades.lower_pd and scores.edf_1y <= challenger_grades.upper_pd
where coalesce(fso.edf_1y, scores.edf_1y) is not null
