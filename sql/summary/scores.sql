-- The methods' results in one shape. one_year_pd is the method's own claim about a year, which the backtest tests.
with own as (
    select
        month,
        entity_id,
        'segments' as method,
        pd,
        pd as one_year_pd,
        segment_class::varchar as method_grade,
        false as is_probability,
        false as is_bundled,
        reason
    from segment_ranks
    union all
    select
        month,
        entity_id,
        'behaviour' as method,
        pd_by_count as pd,
        pd_one_year as one_year_pd,
        score_band as method_grade,
        false as is_probability,
        false as is_bundled,
        reason
    from customer_scores
    union all
    select
        month,
        entity_id,
        'pca' as method,
        pd,
        pd as one_year_pd,
        rating as method_grade,
        false as is_probability,
        false as is_bundled,
        reason
    from pca_ratings
    union all
    select
        month,
        entity_id,
        'edf' as method,
        edf_1y as pd,
        edf_1y as one_year_pd,
        implied_rating as method_grade,
        coalesce(not starts_with(model_id, 'bundled'), false) as is_probability,
        coalesce(starts_with(model_id, 'bundled'), false) as is_bundled,
        reason
    from edf
    where mode = (select options.edf_mode from options)
),

for_ever as (
    select
        entity_id,
        month
    from default_months
    where is_for_every_method
),

for_the_month as (
    select
        entity_id,
        month,
        'behaviour' as method
    from default_months
    where not is_for_every_method
)

select
    own.month,
    own.entity_id,
    own.method,
    own.pd,
    own.one_year_pd,
    own.method_grade,
    own.is_probability,
    own.is_bundled,
    own.reason,
    coalesce(for_ever.month <= own.month, false) or for_the_month.month is not null as in_default
from own
left join for_ever on own.entity_id = for_ever.entity_id
left join for_the_month
    on own.entity_id = for_the_month.entity_id and own.month = for_the_month.month and own.method = for_the_month.method
