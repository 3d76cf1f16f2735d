-- Each entity's benchmark and size in the months of the one-year cohorts, where it has a statement.
select
    (months.month - interval 1 year)::date as month,
    statements.entity_id,
    -try_cast(statements.backtest_benchmark as double) as benchmark_risk,
    statements.total_assets
from statements
inner join months
    on
        statements.latest_from <= months.month - interval 1 year
        and statements.latest_until > months.month - interval 1 year
where statements.backtest_benchmark is not null or statements.total_assets is not null
