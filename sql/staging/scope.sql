-- One row per month and entity in scope, with its latest known statement, its default if that is known by the month's
-- end, and a reason where there is no statement to use. What a default means is for the method to say.
-- materialized: view
with entity_months as (
    select
        scope_months.month,
        scope_months.month_end,
        scope_entities.entity_id,
        scope_entities.max_age_months,
        case
            when scope_entities.default_date <= scope_months.month_end then scope_entities.default_date
        end as default_date
    from scope_entities
    inner join scope_months on scope_entities.first_month <= scope_months.month
),

latest as (
    select
        scope_months.month,
        statements.entity_id,
        statements.statement_id,
        statements.statement_date
    from statements
    inner join scope_months
        on statements.latest_from <= scope_months.month and statements.latest_until > scope_months.month
)

select
    entity_months.month,
    entity_months.month_end,
    entity_months.entity_id,
    latest.statement_id,
    latest.statement_date,
    entity_months.default_date,
    case
        when latest.statement_id is null then 'no statement known'
        when date_diff('month', latest.statement_date, entity_months.month) > entity_months.max_age_months
            then 'latest statement is older than ' || entity_months.max_age_months || ' months'
    end as reason
from entity_months
left join latest on entity_months.month = latest.month and entity_months.entity_id = latest.entity_id
