-- One row per row of `facilities` that holds at some month's end, with the first and last day of those months.
-- An undated row holds from its start_date or the facility's first row in a dated feed; with neither, it never holds.
with seen as (
    select
        entity_id,
        facility_id,
        min(month) as month
    from first_known
    group by entity_id, facility_id
),

dated as (
    select
        date_trunc('month', coalesce(listed.valid_from, least(listed.start_date, seen.month)))::date as holds_from,
        listed.*  -- noqa: AM04
    from listed
    left join seen using (entity_id, facility_id)
)

select
    *,  -- noqa: AM04
    lead(holds_from, 1, date '9999-12-01') over (partition by entity_id, facility_id order by valid_from nulls first)
    - 1 as holds_until
from dated
qualify holds_from < holds_until
