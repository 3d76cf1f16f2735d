-- One row per row of `statement_kinds` that is in scope and has a kind, with what that kind's model makes of it.
-- materialized: view
select
    kinds.statement_id,
    kinds.entity_id,
    kinds.kind,
    kinds.kind_source,
    kinds.area,
    kinds.country,
    kinds.from_month,
    kinds.until_month,
    kinds.is_first,
    kinds.is_ever_latest,
    if(kinds.kind = 'bank', statements.bank_ratios, statements.company_ratios) as known_ratios,
    if(kinds.kind = 'bank', statements.bank_benchmark, statements.company_benchmark) as benchmark_value,
    -- The companies' prior knows listed ones only.
    coalesce(kinds.country = edf_priors.country and (kinds.kind = 'bank' or statements.is_listed), false) as is_home
from statement_kinds as kinds
inner join edf_statements as statements on kinds.statement_id = statements.statement_id
inner join edf_priors on kinds.kind = edf_priors.kind
where kinds.is_in_scope and (statements.bank_ratios > 0 or not kinds.needs_own_ratio)
