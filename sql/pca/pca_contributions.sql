-- One row per month, rated entity and indicator: the terms of the scoring formula.
-- materialized: view
select
    months_to_rate.month,
    months_to_rate.entity_id,
    indicator_names.indicator,
    terms.value,
    terms.is_imputed,
    terms.contribution
from months_to_rate
inner join pca_fit_months as fit_months
    on months_to_rate.month = fit_months.month and months_to_rate.category = fit_months.category
inner join terms on fit_months.fit_id = terms.fit_id and months_to_rate.statement_id = terms.statement_id
inner join indicator_names on terms.place = indicator_names.place
