-- One row per model and statement that some month needs a score for.
select distinct
    scoring_models.model_id,
    firm_months.statement_id
from firm_months
inner join scoring_models on firm_months.month = scoring_models.month and scoring_models.horizon_years = 1
where firm_months.statement_id is not null
