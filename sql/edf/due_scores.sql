-- One row per model and statement that some month needs a score for.
select distinct
    scoring_models.model_id,
    bank_months.statement_id
from bank_months
inner join scoring_models on bank_months.month = scoring_models.month and scoring_models.horizon_years = 1
where bank_months.statement_id is not null
