-- One row per month, scored firm and ratio of the model. Paper: 3.1.
-- materialized: view
select
    fso.month,
    fso.entity_id,
    ratio_scores.ratio,
    ratio_scores.value,
    ratio_scores.percentile,
    ratio_scores.contribution_1y,
    ratio_scores.contribution_5y,
    ratio_scores.effect_1y,
    ratio_scores.sensitivity_1y,
    ratio_scores.sensitivity_5y
from fso_edfs as fso
inner join ratio_scores on fso.model_id = ratio_scores.model_id and fso.statement_id = ratio_scores.statement_id
