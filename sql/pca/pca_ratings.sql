-- One row per month and entity. Paper: section 4, the rating by table 1 and its dynamics.
-- materialized: view
select
    months_to_rate.month,
    months_to_rate.entity_id,
    months_to_rate.category,
    months_to_rate.statement_date,
    scores.score,
    scores.scale_score,
    grades.rating,
    grades.pd,
    grades.risk_weight,
    previous_grades.rating as previous_rating,
    case
        when scores.position is null then null
        when previous_scores.position is null then 'new'
        when scores.position < previous_scores.position then 'up'
        when scores.position > previous_scores.position then 'down'
        else 'same'
    end as dynamics,
    case
        when scores.position is null
            then coalesce(
                months_to_rate.reason,
                fits.reason,
                'the statement lacks ' || nullif(scores.missing, 0) || ' of the formula''s ' || fits.indicators
                || ' indicators, more than can be filled',
                'the indicators are too large to score'
            )
    end as reason,
    case
        when scores.position is not null
            then nullif(concat_ws(
                '; ', fits.warning, nullif(scores.missing, 0) || ' of the indicators filled by regression'
            ), '')
    end as warning,
    if(scores.position is null, null, scores.missing) as imputed_indicators,
    months_to_rate.previous_statement_date,
    months_to_rate.previous_month,
    months_to_rate.default_date
from months_to_rate
inner join pca_fit_months as fit_months
    on months_to_rate.month = fit_months.month and months_to_rate.category = fit_months.category
inner join pca_fits as fits on fit_months.fit_id = fits.fit_id
left join fit_scores as scores
    on fit_months.fit_id = scores.fit_id and months_to_rate.statement_id = scores.statement_id
left join pca_grades as grades on scores.position = grades.position
left join pca_fit_months as previous_fits
    on months_to_rate.previous_month = previous_fits.month and months_to_rate.previous_category = previous_fits.category
left join fit_scores as previous_scores
    on previous_fits.fit_id = previous_scores.fit_id and months_to_rate.previous_id = previous_scores.statement_id
left join pca_grades as previous_grades on previous_scores.position = previous_grades.position
