-- One row per month and bank, with its statement's score under that month's model. Paper: 3, mode FSO.
select
    bank_months.month,
    bank_months.entity_id,
    bank_months.area,
    edf_models.model_id,
    bank_months.statement_id,
    bank_months.statement_date,
    scores.edf_1y,
    scores.edf_5y,
    scores.score_1y,
    scores.score_5y,
    scores.error_1y,
    scores.error_5y,
    scores.coverage,
    coalesce(bank_months.reason, scores.reason, 'no model: ' || edf_models.reason) as reason,
    row_number() over (order by bank_months.month, bank_months.entity_id) as row_id
from bank_months
inner join edf_models on bank_months.month = edf_models.month and edf_models.horizon_years = 1
left join scores on edf_models.model_id = scores.model_id and bank_months.statement_id = scores.statement_id
