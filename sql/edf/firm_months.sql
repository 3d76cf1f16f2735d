-- One row per month and bank in scope. `reason` is set where there is nothing to score.
select
    scope.month,
    scope.entity_id,
    banks.area,
    if(scope.default_date is null and scope.reason is null, scope.statement_id, null) as statement_id,
    if(scope.default_date is null, scope.statement_date, null) as statement_date,
    coalesce('defaulted on ' || scope.default_date, scope.reason) as reason
from scope
inner join banks on scope.entity_id = banks.entity_id
