-- One row per month and bank in scope. `reason` is set where there is nothing to score.
with ended as (
    select
        scope.month,
        scope.entity_id,
        banks.area,
        scope.statement_id,
        scope.statement_date,
        scope.reason,
        coalesce(
            'defaulted on ' || scope.default_date,
            if(banks.exit_date <= scope.month_end, 'left without a default on ' || banks.exit_date, null)
        ) as ending
    from scope
    inner join banks on scope.entity_id = banks.entity_id
)

select
    month,
    entity_id,
    area,
    if(ending is null and reason is null, statement_id, null) as statement_id,
    if(ending is null, statement_date, null) as statement_date,
    coalesce(ending, reason) as reason
from ended
