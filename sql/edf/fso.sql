-- One row per month and bank, with its statement's score under that month's model. Paper: 3, mode FSO.
select
    firm_months.month,
    firm_months.entity_id,
    firm_months.area,
    edf_models.model_id,
    firm_months.statement_id,
    firm_months.statement_date,
    scores.edf_1y,
    scores.edf_5y,
    scores.score_1y,
    scores.score_5y,
    scores.error_1y,
    scores.error_5y,
    scores.coverage,
    coalesce(firm_months.reason, scores.reason, 'no model: ' || edf_models.reason) as reason,
    row_number() over (order by firm_months.month, firm_months.entity_id) as row_id
from firm_months
inner join edf_models on firm_months.month = edf_models.month and edf_models.horizon_years = 1
left join statement_scores as scores on edf_models.model_id = scores.model_id and firm_months.statement_id = scores.statement_id
