-- One row per month and entity in scope, with the statements to rate or the reason why there are none.
with explained as (
    select
        scope.month,
        scope.entity_id,
        scope.statement_id,
        scope.statement_date,
        scope.default_date,
        reporting_dates.previous_id,
        reporting_dates.previous_statement_date,
        reporting_dates.previous_category,
        reporting_dates.previous_month,
        coalesce(reporting_dates.category, entities.category, 'all') as category,
        case
            when scope.default_date is not null then 'has defaulted'
            when scope.reason is not null then scope.reason
            when not reporting_dates.is_usable
                then 'the statement lacks ' || array_to_string($key_indicators::varchar[], ', ')
        end as reason
    from scope
    left join reporting_dates on scope.statement_id = reporting_dates.statement_id
    left join input.entity_versions as entities
        on
            scope.entity_id = entities.entity_id
            and scope.month between entities.holds_from and entities.holds_until
)

select
    month,
    entity_id,
    category,
    statement_date,
    default_date,
    reason,
    previous_category,
    if(reason is null, statement_id, null) as statement_id,
    if(reason is null, previous_id, null) as previous_id,
    if(reason is null, previous_statement_date, null) as previous_statement_date,
    if(reason is null, previous_month, null) as previous_month
from explained
