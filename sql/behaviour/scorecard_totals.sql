-- One row per subject: Σ weight × points, and the cell of its band. Paper: "Scoring Engine".
-- Points are added as decimals, so that a score of 0.1 + 0.2 lies in the band that ends at 0.3.
with totals as (
    select
        placements.month,
        placements.entity_id,
        sum(cells.weighted_points::decimal(38, 9))::double as score
    from placements
    inner join cells using (cell)
    where cells.included
    group by placements.month, placements.entity_id
)

select
    month,
    entity_id,
    subjects.scorecard,
    subjects.statement_date,
    totals.score,
    case
        when totals.score is null then len($band_bounds::double[]) + 1
        else len(list_filter($band_bounds::double[], lambda bound: bound >= totals.score))  -- noqa: RF02
    end::integer as cell
from subjects
left join totals using (month, entity_id)
