-- One row per month, rated entity and indicator: the terms of the scoring formula.
-- materialized: view
select
    entity_months.month,
    entity_months.entity_id,
    indicator_names.indicator,
    terms.value,
    terms.is_imputed,
    terms.contribution
from entity_months
inner join fit_months on entity_months.month = fit_months.month and entity_months.category = fit_months.category
inner join terms on fit_months.fit_id = terms.fit_id and entity_months.statement_id = terms.statement_id
inner join indicator_names on terms.place = indicator_names.place
