-- One row per version of a statement. A restatement with a later published_date leaves the earlier version in force
-- until that day; any other restatement replaces it outright, and input.statement_versions no longer holds it.
--   statement_id      a key within this workspace, in order of entity, statement date and known date
--   known_date        the day from which the version may be used
--   superseded_date   the day from which it may not; 9999-12-01 if never
--   latest_from       it is the entity's latest known statement in the months with
--   latest_until      latest_from <= month < latest_until; both are NULL if it never is
with dated as not materialized (
    select
        * replace (coalesce(period_months, 12) as period_months),
        coalesce(published_date, statement_date + $statement_lag_days::integer) as known_date
    from input.statement_versions
),

-- The keys alone are sorted, since a statement has many columns.
ordered as (
    select
        entity_id,
        statement_date,
        known_date,
        row_number() over (order by entity_id, statement_date, known_date) as statement_id,
        lead(known_date, 1, date '9999-12-01') over (
            partition by entity_id, statement_date order by known_date
        ) as superseded_date,
        statement_date = max(statement_date) over (partition by entity_id order by known_date) as becomes_latest
    from dated
),

reigns as (
    select
        *,
        lead(known_date, 1, date '9999-12-01') over (
            partition by entity_id, becomes_latest order by known_date
        ) as next_date
    from ordered
)

select
    dated.*,  -- noqa: AM04
    reigns.statement_id,
    reigns.superseded_date,
    case when reigns.becomes_latest then date_trunc('month', reigns.known_date)::date end as latest_from,
    case when reigns.becomes_latest then date_trunc('month', reigns.next_date)::date end as latest_until
from dated
inner join reigns
    on
        dated.entity_id = reigns.entity_id
        and dated.statement_date = reigns.statement_date
        and dated.known_date = reigns.known_date
