-- One row per statement of a company, with the median assets in the companies' statements of its country that became
-- known in the twelve months up to its own. Fewer than ten give no median.
with sizes as (
    select
        kinds.statement_id,
        kinds.country,
        kinds.from_month,
        statements.total_assets
    from statement_kinds as kinds
    inner join statement_versions as statements on kinds.statement_id = statements.statement_id
    where kinds.kind = 'company' and kinds.is_first and kinds.is_in_scope and statements.total_assets > 0
),

asked as (
    select distinct
        country,
        from_month
    from sizes
),

medians as (
    select
        asked.country,
        asked.from_month,
        median(sizes.total_assets) as median_peer_assets
    from asked
    inner join sizes
        on
            asked.country is not distinct from sizes.country
            and sizes.from_month between asked.from_month - interval 11 month and asked.from_month
    group by asked.country, asked.from_month
    having count(*) >= 10
)

select
    sizes.statement_id,
    medians.median_peer_assets
from sizes
inner join medians on sizes.country is not distinct from medians.country and sizes.from_month = medians.from_month
