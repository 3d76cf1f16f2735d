-- Points are added as decimals, so that a score of 0.1 + 0.2 lies in the band that ends at 0.3.
with totals as (
    select
        placements.customer,
        placements.month_no,
        sum(cells.weighted_points::decimal(38, 9))::double as score
    from placements
    inner join cells on placements.cell = cells.cell
    where cells.included
    group by placements.customer, placements.month_no
)

select
    subjects.customer,
    subjects.month_no,
    subjects.scorecard,
    subjects.statement_date,
    totals.score,
    case
        when totals.score is null then len($bounds::double[]) + 1
        else len(list_filter($bounds::double[], lambda bound: bound >= totals.score))  -- noqa: RF02
    end::integer as cell
from subjects
left join totals on subjects.customer = totals.customer and subjects.month_no = totals.month_no
