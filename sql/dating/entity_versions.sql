-- One row per row of `entities` that holds at some month's end, with the first and last day of those months.
-- An undated row holds from the entity's first facility or first row in a dated feed. With neither, it always holds.
with appearances as (
    select
        entity_id,
        month
    from first_known
    union all
    select
        entity_id,
        holds_from as month
    from input.facility_versions
    union all
    select
        entity_id,
        date '9999-12-01' as month
    from input.facilities
    where valid_from is null
),

seen as (
    select
        entity_id,
        min(month) as month
    from appearances
    group by entity_id
),

dated as (
    select
        date_trunc('month', coalesce(listed.valid_from, seen.month, date '0001-01-01'))::date as holds_from,
        listed.*  -- noqa: AM04
    from listed
    left join seen using (entity_id)
)

select
    *,  -- noqa: AM04
    lead(holds_from, 1, date '9999-12-01') over (partition by entity_id order by valid_from nulls first) - 1
        as holds_until
from dated
qualify holds_from < holds_until
