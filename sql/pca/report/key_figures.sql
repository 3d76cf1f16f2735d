select
    count(rating) filter (default_date is null) as entities_rated,
    count(*) filter (default_date is null and rating is null) as not_rated,
    (
        select round(min(pca_models.kmo), 3) from pca_models
        where pca_models.month = $month
    ) as lowest_kmo
from pca_ratings
where month = $month
