-- One row per model and statement that some month needs a score for.
select distinct
    month_models.model_id,
    bank_months.statement_id
from bank_months
inner join month_models on bank_months.month = month_models.month
where month_models.model_id is not null and bank_months.statement_id is not null
