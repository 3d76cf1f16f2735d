select
    pca_scales.category,
    pca_scales.rating,
    count(pca_ratings.entity_id) as entities
from pca_scales
left join pca_ratings
    on
        pca_scales.month = pca_ratings.month
        and pca_scales.category = pca_ratings.category
        and pca_scales.rating = pca_ratings.rating
where pca_scales.month = $month
group by pca_scales.category, pca_scales.rating, pca_scales.position
order by pca_scales.position
