-- One row per month, scenario and entity whose rating the shocks move. Paper: section 5, currency risk.
-- materialized: view
select
    months_to_rate.month,
    shocked_scores.scenario,
    months_to_rate.entity_id,
    scores.score,
    grades.rating,
    grades.pd,
    shocked_scores.score as shocked_score,
    shocked_grades.rating as shocked_rating,
    shocked_grades.pd as shocked_pd,
    scores.position - shocked_scores.position as notches
from months_to_rate
inner join pca_fit_months as fit_months
    on months_to_rate.month = fit_months.month and months_to_rate.category = fit_months.category
inner join fit_scores as scores
    on fit_months.fit_id = scores.fit_id and months_to_rate.statement_id = scores.statement_id
inner join shocked_scores
    on scores.fit_id = shocked_scores.fit_id and scores.statement_id = shocked_scores.statement_id
inner join pca_grades as grades on scores.position = grades.position
inner join pca_grades as shocked_grades on shocked_scores.position = shocked_grades.position
where scores.position != shocked_scores.position
