-- Entities whose PD rose on news of their own. An index or a band's rate drifts with the peers every month, so there
-- the entity's own class must have changed. A month and method with a single class has no such news, and is not read.
with varied as (
    select
        month,
        method
    from graded_levels
    group by month, method
    having count(*) > 1 or method <> 'behaviour'
),

with_news as (
    select
        months.month,
        varied.method
    from months
    inner join varied on varied.month in (months.month, months.month - interval 1 month)
    group by months.month, varied.method
),

latest as (
    select pd_summary.*
    from pd_summary
    semi join with_news on pd_summary.month = with_news.month and pd_summary.method = with_news.method
    where pd_summary.percentile is not null
),

earlier as (
    select
        pd_summary.entity_id,
        pd_summary.method,
        pd_summary.pd,
        pd_summary.method_grade,
        pd_summary.grade,
        pd_summary.position,
        with_news.month as next_month
    from pd_summary
    inner join with_news
        on pd_summary.month = (with_news.month - interval 1 month)::date and pd_summary.method = with_news.method
    where pd_summary.percentile is not null
)

select
    latest.month,
    latest.method,
    latest.entity_id,
    latest.pd,
    latest.calibrated_pd,
    latest.grade,
    latest.method_grade,
    earlier.pd as previous_pd,
    earlier.grade as previous_grade,
    earlier.method_grade as previous_method_grade,
    latest.position - earlier.position as notches
from latest
inner join earlier
    on latest.month = earlier.next_month and latest.method = earlier.method and latest.entity_id = earlier.entity_id
where latest.pd > earlier.pd and (latest.method = 'edf' or latest.method_grade <> earlier.method_grade)
