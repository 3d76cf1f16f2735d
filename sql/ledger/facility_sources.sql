-- One row per facility that was open a month ago or has news, with its last state, its news and its terms side by side.
-- One that has left before starts from its latest row. Later steps read `opening.balance`, `news.balance` and so on.
-- The linter takes these for tables' columns, so its rules on references are off there.
-- materialized: view
-- noqa: disable=RF01,RF02,RF03,AL05,AM09
with month_news as materialized (
    select * from facility_news
),

running as not materialized (
    select * from previous.facility_months
    where is_running
),

others as (
    select
        month_news.entity_id,
        month_news.facility_id
    from month_news
    anti join running using (entity_id, facility_id)
),

openings as (
    select * from running  -- noqa: AM04
    union all
    select dormant.*  -- noqa: AM04
    from earlier.dormant_facilities as dormant
    semi join others using (entity_id, facility_id)
    qualify row_number() over (partition by entity_id, facility_id order by dormant.month desc) = 1
),

terms as (
    select * from listed_terms
    where $month between holds_from and holds_until
)

select
    entity_id,
    facility_id,
    opening,
    news,
    terms
from openings as opening
full join month_news as news using (entity_id, facility_id)
left join terms using (entity_id, facility_id)
offset 0  -- This skips no row. It keeps later filters out, which would make DuckDB misjudge the joins' sizes.
