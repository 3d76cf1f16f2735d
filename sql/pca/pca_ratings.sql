-- One row per month and entity. Paper: section 4, the rating by table 1 and its dynamics.
-- materialized: view
select
    entity_months.month,
    entity_months.entity_id,
    entity_months.category,
    entity_months.statement_date,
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
                entity_months.reason,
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
    entity_months.previous_statement_date,
    entity_months.previous_month,
    entity_months.default_date
from entity_months
inner join fit_months on entity_months.month = fit_months.month and entity_months.category = fit_months.category
inner join fits on fit_months.fit_id = fits.fit_id
left join scores on fit_months.fit_id = scores.fit_id and entity_months.statement_id = scores.statement_id
left join grades on scores.position = grades.position
left join fit_months as previous_fits
    on entity_months.previous_month = previous_fits.month and entity_months.previous_category = previous_fits.category
left join scores as previous_scores
    on previous_fits.fit_id = previous_scores.fit_id and entity_months.previous_id = previous_scores.statement_id
left join grades as previous_grades on previous_scores.position = previous_grades.position
