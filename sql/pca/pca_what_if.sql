-- One row per month, scenario and entity whose rating the shocks move. Paper: section 5, currency risk.
-- materialized: view
select
    entity_months.month,
    shocked_scores.scenario,
    entity_months.entity_id,
    scores.score,
    grades.rating,
    grades.pd,
    shocked_scores.score as shocked_score,
    shocked_grades.rating as shocked_rating,
    shocked_grades.pd as shocked_pd,
    scores.position - shocked_scores.position as notches
from entity_months
inner join fit_months on entity_months.month = fit_months.month and entity_months.category = fit_months.category
inner join scores on fit_months.fit_id = scores.fit_id and entity_months.statement_id = scores.statement_id
inner join shocked_scores
    on scores.fit_id = shocked_scores.fit_id and scores.statement_id = shocked_scores.statement_id
inner join grades on scores.position = grades.position
inner join grades as shocked_grades on shocked_scores.position = shocked_grades.position
where scores.position != shocked_scores.position
