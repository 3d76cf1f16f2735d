-- One row per indicator of a formula with a wrong sign, or of the best formula with sensible signs beside it.
select
    category,
    indicator,
    round(chosen.loading, 3) as loading,
    round(sensible.loading, 3) as sensible_loading
from pca_formulas as chosen
full join pca_sensible_formulas as sensible using (month, category, indicator)
where month = $month
qualify bool_or(not sensible.is_chosen) over (partition by category)
order by category, indicator
