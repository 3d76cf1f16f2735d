-- One row per month in which a formula's indicators changed; the latest first. New statements come in the same month,
-- so the formula's own effect on the grades is not known.
with formulas as (
    select
        month,
        string_agg(concat_ws(': ', nullif(category, 'all'), indicator), ', ' order by category, indicator) as model
    from pca_formulas
    where month <= $month
    group by month
)

select
    month,
    model
from formulas
qualify model <> lag(model) over (order by month)
order by month desc
