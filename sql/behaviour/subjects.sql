-- One row per row of `to_score`, with its scorecard and latest statement. One that is too old counts as none.
-- Paper: "Scoring Engine". A customer that comes during a period is scored on the attributes that it came with.
with scorecards as (
    select
        listed.name,
        lower(trim(listed.name)) as sector
    from unnest($sectors::varchar[]) as listed (name)
),

arrivals as (
    select
        entity_id,
        min(holds_from) as first_month
    from input.entity_versions
    group by entity_id
),

dated as (
    select
        to_score.*,  -- noqa: AM04
        if(
            to_score.is_new and arrivals.first_month <= to_score.month + to_months($period_months),
            greatest(to_score.month, arrivals.first_month), to_score.month
        ) as listed_month
    from to_score
    left join arrivals using (entity_id)
)

select
    dated.*,  -- noqa: AM04
    statements.statement_id,
    statements.statement_date,
    coalesce(scorecards.name, $default_scorecard::varchar) as scorecard
from dated
left join input.entity_versions as entities
    on dated.entity_id = entities.entity_id and dated.listed_month between entities.holds_from and entities.holds_until
left join scorecards on lower(trim(entities.sector)) = scorecards.sector
left join statements
    on
        dated.entity_id = statements.entity_id
        and dated.month >= statements.latest_from
        and dated.month < statements.latest_until
        and date_diff('month', statements.statement_date, dated.month) <= $statement_max_age_months
