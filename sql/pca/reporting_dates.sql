-- One row per statement that is ever an entity's latest, with its category and its previous reporting date: the
-- statement it displaced, and the last month in which that one was current. A restatement keeps that of its original.
with serving as (
    select
        statements.statement_id,
        statements.entity_id,
        statements.statement_date,
        statements.latest_from,
        statements.latest_until,
        indicator_values.is_usable,
        coalesce(indicator_values.category, entities.category, 'all') as category,
        least(
            statements.latest_until - interval 1 month,
            date_trunc('month', statements.statement_date) + to_months($statement_max_age_months::integer)
        )::date as last_month
    from statements
    inner join indicator_values on statements.statement_id = indicator_values.statement_id
    left join input.entity_versions as entities
        on
            statements.entity_id = entities.entity_id
            and statements.known_date between entities.holds_from and entities.holds_until
    where statements.latest_from < statements.latest_until
),

linked as (
    select
        *,
        -- Versions follow each other in the order of their ids, so this is the last version of the date before.
        max(statement_id) over (
            partition by entity_id order by statement_date
            range between unbounded preceding and interval 1 day preceding
        ) as previous_id
    from serving
),

rateable as (
    select *
    from serving
    where is_usable and last_month >= latest_from
)

select
    linked.statement_id,
    linked.category,
    linked.is_usable,
    displaced.statement_id as previous_id,
    displaced.statement_date as previous_statement_date,
    displaced.category as previous_category,
    displaced.last_month as previous_month
from linked
left join rateable as displaced on linked.previous_id = displaced.statement_id
