-- One row per facility that was open a month ago or has news, with its last state, its news and its terms side by side.
-- Later steps read them as `opening.balance`, `news.balance` and so on. The linter takes these for tables' columns, so
-- its rules on references are off there.
-- materialized: view
-- noqa: disable=RF01,RF02,RF03,AL05
with terms as (
    select * from listed_terms
    where $month between holds_from and holds_until
)

select
    entity_id,
    facility_id,
    opening,
    news,
    terms
from opening_states as opening
full join facility_news as news using (entity_id, facility_id)
left join terms using (entity_id, facility_id)
