select
    fso.month,
    fso.entity_id,
    ratio_scores.ratio,
    ratio_scores.value,
    ratio_scores.percentile,
    ratio_scores.contribution_1y,
    ratio_scores.contribution_5y,
    ratio_scores.sensitivity_1y,
    ratio_scores.sensitivity_5y
from fso
inner join ratio_scores on fso.refit = ratio_scores.refit and fso.statement_id = ratio_scores.statement_id
