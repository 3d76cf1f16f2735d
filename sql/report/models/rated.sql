-- One row per month among $months and entity at risk that the model rated, with whether it defaulted in the next year.
-- The rows and the outcomes are those of the backtest.
with rated as (
    select pd_summary.*
    from pd_summary
    left join edf on pd_summary.month = edf.month and pd_summary.entity_id = edf.entity_id and edf.mode = 'fso'
    where
        list_contains($months, pd_summary.month) and pd_summary.method = $method
        and ($kind::varchar is null or coalesce(edf.kind, 'bank') = $kind)
        and coalesce(pd_summary.at_risk, not pd_summary.in_default)
        and coalesce(pd_summary.calibrated_pd, pd_summary.pd) is not null
),

starts as (
    select
        entity_id,
        date_trunc('month', default_date) as month
    from input.defaults
    union distinct
    select
        entity_id,
        min(month) as month
    from customer_status
    where in_default
    group by entity_id, default_date
),

outcomes as (
    select distinct
        rated.month,
        rated.entity_id
    from rated
    inner join starts on rated.entity_id = starts.entity_id
    where date_diff('month', rated.month, starts.month) between 1 and 12
),

books as (
    select
        month,
        entity_id,
        sum(balance) as balance,
        arg_max(facility_type, (coalesce(balance, 0), facility_id)) as product
    from facility_status
    where list_contains($months, month)
    group by month, entity_id
),

listed as (
    select
        entity_id,
        sector,
        category,
        coalesce(valid_from, date '0001-01-01') as valid_from,
        coalesce(region, country) as place
    from input.entities
)

select
    rated.month,
    rated.entity_id,
    rated.calibrated_pd as pd,
    if(rated.basis = 'method', rated.calibrated_pd, coalesce(rated.one_year_pd, rated.pd)) as risk,
    rated.grade,
    coalesce(rated.backtest_use, 'tested') as backtest_use,
    outcomes.month is not null as defaulted,
    if(obligor_pd.method = 'override' and obligor_pd.model_method = $method, obligor_pd.pd, null) as override_pd,
    listed.place,
    coalesce(listed.sector, listed.category) as sector,
    books.product,
    coalesce(edf.total_assets, books.balance) as size
from rated
left join outcomes on rated.month = outcomes.month and rated.entity_id = outcomes.entity_id
left join obligor_pd on rated.month = obligor_pd.month and rated.entity_id = obligor_pd.entity_id
left join books on rated.month = books.month and rated.entity_id = books.entity_id
left join edf
    on rated.month = edf.month and rated.entity_id = edf.entity_id and edf.mode = 'fso' and $method <> 'behaviour'
asof left join listed on rated.entity_id = listed.entity_id and last_day(rated.month) >= listed.valid_from
order by rated.month, rated.entity_id
