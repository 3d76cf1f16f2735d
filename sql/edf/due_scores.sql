-- One row per model and statement that some month needs a score for. `is_published` if that model is in force then.
select
    scoring_models.kind,
    scoring_models.model_id,
    firm_months.statement_id,
    bool_or(scoring_models.is_published) as is_published
from firm_months
inner join scoring_models on firm_months.month = scoring_models.month and firm_months.kind = scoring_models.kind
where firm_months.statement_id is not null and scoring_models.horizon_years = 1
group by scoring_models.kind, scoring_models.model_id, firm_months.statement_id
