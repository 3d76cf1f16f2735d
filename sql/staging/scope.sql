-- One row per month and entity in scope, with its latest known statement, the start of the default that it is in at the
-- month's end, and a reason where it has left or there is no statement to use. The method says what a default means.
-- materialized: view
with entity_months as (
    select
        scope_months.month,
        scope_months.month_end,
        scope_entities.entity_id,
        scope_entities.max_age_months,
        listed_defaults.default_date,
        entities.exit_date
    from scope_entities
    inner join scope_months on scope_entities.first_month <= scope_months.month
    left join listed_defaults
        on scope_months.month = listed_defaults.month and scope_entities.entity_id = listed_defaults.entity_id
    left join input.entity_versions as entities
        on
            scope_entities.entity_id = entities.entity_id
            and scope_months.month between entities.holds_from and entities.holds_until
    where $lower_kinds::varchar[] is null or list_contains($lower_kinds::varchar[], folded(entities.kind))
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
        when entity_months.exit_date <= entity_months.month_end and entity_months.default_date is null
            then 'left without a default on ' || entity_months.exit_date
        when latest.statement_id is null then 'no statement known'
        when date_diff('month', latest.statement_date, entity_months.month) > entity_months.max_age_months
            then 'latest statement is older than ' || entity_months.max_age_months || ' months'
    end as reason
from entity_months
left join latest on entity_months.month = latest.month and entity_months.entity_id = latest.entity_id
