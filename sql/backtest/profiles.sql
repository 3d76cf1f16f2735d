-- One row per month of a one-year cohort and entity with a statement: its benchmark and its size.
select
    (months.month - interval 1 year)::date as month,
    benchmarked_statements.entity_id,
    -try_cast(benchmarked_statements.backtest_benchmark as double) as benchmark_risk,
    benchmarked_statements.total_assets
from benchmarked_statements
inner join months
    on
        benchmarked_statements.latest_from <= months.month - interval 1 year
        and benchmarked_statements.latest_until > months.month - interval 1 year
where benchmarked_statements.backtest_benchmark is not null or benchmarked_statements.total_assets is not null
