select
    fit_months.fit_id,
    entity_months.statement_id
from entity_months
inner join fit_months on entity_months.month = fit_months.month and entity_months.category = fit_months.category
where entity_months.statement_id is not null
union distinct
select
    fit_months.fit_id,
    entity_months.previous_id as statement_id
from entity_months
inner join fit_months
    on entity_months.previous_month = fit_months.month and entity_months.previous_category = fit_months.category
