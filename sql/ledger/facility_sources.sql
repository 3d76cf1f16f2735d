-- One row per facility that was open a month ago or has news, with its last state, its news and its terms side by side.
-- materialized: view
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
