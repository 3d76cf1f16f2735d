-- One row per category whose fitted formula has a loading of the wrong sign.
select
    formulas.category,
    string_agg(distinct formulas.indicator, ' and ' order by formulas.indicator) as indicators,
    max(formulas.kmo) as kmo,
    max(sensible.kmo) as sensible_kmo
from pca_formulas as formulas
inner join pca_models as models on formulas.month = models.month and formulas.category = models.category
left join pca_sensible_formulas as sensible on formulas.month = sensible.month and formulas.category = sensible.category
where formulas.month = $month and formulas.is_against_sense and models.search is not null
group by formulas.category
order by formulas.category
