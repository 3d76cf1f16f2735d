-- One row per month and bank in scope. `reason` is set where there is nothing to score.
select
    scope.month,
    scope.entity_id,
    banks.area,
    case when scope.default_date is null and scope.reason is null then scope.statement_id end as statement_id,
    case when scope.default_date is null then scope.statement_date end as statement_date,
    coalesce('defaulted on ' || scope.default_date, scope.reason) as reason
from scope
inner join banks on scope.entity_id = banks.entity_id
