-- One row per month and entity in scope, with its kind. `reason` is set where there is nothing to score.
select
    scope.month,
    scope.entity_id,
    spells.area,
    spells.country,
    spells.region,
    if(scope.statement_id is null, spells.usual_kind, used.kind) as kind,
    if(scope.statement_id is null, 'declared', used.kind_source) as kind_source,
    used.benchmark_value,
    used.is_home,
    if(scope.default_date is null and scope.reason is null, used.statement_id, null) as statement_id,
    if(scope.default_date is null, scope.statement_date, null) as statement_date,
    case
        when scope.statement_id is not null and used.kind is null
            then
                coalesce('the kind ''' || spells.listed_kind || ''' is', 'it has no kind, and its statement is of')
                || ' neither a bank nor a company'
        else coalesce('defaulted on ' || scope.default_date, scope.reason)
    end as reason
from scope
inner join firm_spells as spells
    on scope.entity_id = spells.entity_id and scope.month between spells.holds_from and spells.holds_until
left join firm_statements as used
    on scope.statement_id = used.statement_id and scope.month >= used.from_month and scope.month < used.until_month
