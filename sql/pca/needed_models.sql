-- One row per category and month whose model is published, or only gives a previous rating.
with needs as (
    select
        category,
        month,
        true as is_published
    from months_to_rate
    union all
    select
        previous_category,
        previous_month,
        false as is_published
    from months_to_rate
    where previous_id is not null
)

select
    category,
    month,
    bool_or(is_published) as is_published
from needs
group by category, month
