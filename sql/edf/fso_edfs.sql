-- One row per month and firm, with its statement's score under that month's model. Paper: 3, mode FSO.
select
    firm_months.month,
    firm_months.entity_id,
    firm_months.kind,
    firm_months.kind_source,
    firm_months.area,
    firm_months.country,
    firm_months.region,
    firm_months.is_home,
    firm_months.statement_id,
    firm_months.statement_date,
    firm_months.benchmark_value,
    edf_models.model_id,
    scores.edf_1y,
    scores.edf_5y,
    scores.score_1y,
    scores.score_5y,
    scores.error_1y,
    scores.error_5y,
    scores.coverage,
    scores.novel_count,
    scores.novel_ratios,
    if(previous_model.month is null, scores.edf_1y, previous_scores.edf_1y) as previous_model_edf_1y,
    coalesce(firm_months.reason, scores.reason, 'no model: ' || edf_models.reason) as reason,
    row_number() over (order by firm_months.month, firm_months.entity_id) as row_id
from firm_months
left join edf_models
    on firm_months.month = edf_models.month and firm_months.kind = edf_models.kind and edf_models.horizon_years = 1
left join compared_models as previous_model
    on
        firm_months.month = previous_model.month and firm_months.kind = previous_model.kind
        and previous_model.horizon_years = 1 and previous_model.role = 'previous'
left join statement_scores as scores
    on edf_models.model_id = scores.model_id and firm_months.statement_id = scores.statement_id
left join statement_scores as previous_scores
    on previous_model.model_id = previous_scores.model_id and firm_months.statement_id = previous_scores.statement_id
