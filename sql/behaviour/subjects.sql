-- One row per row of `to_score`, with its scorecard and latest statement. One that is too old counts as none.
-- Paper: "Scoring Engine".
with scorecards as (
    select
        listed.name,
        lower(trim(listed.name)) as sector
    from unnest($sectors::varchar[]) as listed (name)
)

select
    to_score.*,  -- noqa: AM04
    statements.statement_id,
    statements.statement_date,
    coalesce(scorecards.name, $default_scorecard::varchar) as scorecard
from to_score
left join input.entities as entities using (entity_id)
left join scorecards on lower(trim(entities.sector)) = scorecards.sector
left join statements
    on
        to_score.entity_id = statements.entity_id
        and to_score.month >= statements.latest_from
        and to_score.month < statements.latest_until
        and date_diff('month', statements.statement_date, to_score.month) <= $statement_max_age_months
