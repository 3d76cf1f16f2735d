-- One row per facility that was open a month ago, and per one with news that has left before: its latest row.
-- materialized: view
with running as not materialized (
    select * from previous.facility_months
    where is_running
),

others as (
    select
        facility_news.entity_id,
        facility_news.facility_id
    from facility_news
    anti join running using (entity_id, facility_id)
)

select * from running  -- noqa: AM04
union all
select dormant.*  -- noqa: AM04
from earlier.dormant_facilities as dormant
semi join others using (entity_id, facility_id)
qualify row_number() over (partition by entity_id, facility_id order by dormant.month desc) = 1
