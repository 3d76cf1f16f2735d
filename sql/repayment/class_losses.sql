-- One row per month, portfolio, scenario and debtor class: exposure × loss rate. The paper's tables 2 to 4.
with scenarios as (
    select
        listed.entry['key'] as scenario,
        listed.entry['value'] as rates
    from unnest($loss_rates) as listed (entry)
),

exposures as (
    select
        month,
        portfolio_id,
        debtor_class,
        exposure,
        as_of_date,
        'loan_book' as source
    from book_snapshots
    union all
    select
        month,
        'classified_debtors' as portfolio_id,
        debtor_class,
        sum(exposure::decimal(38, 6))::double as exposure,
        last_day(month) as as_of_date,
        'debtor_classes' as source
    from debtor_classes
    where
        debtor_class is not null
        and month not in (
            select book_snapshots.month from book_snapshots
            where book_snapshots.portfolio_id = 'classified_debtors'
        )
    group by month, debtor_class
)

select
    exposures.month,
    exposures.portfolio_id,
    scenarios.scenario,
    exposures.debtor_class,
    exposures.exposure,
    exposures.exposure * list_extract(scenarios.rates, exposures.debtor_class) as loss,
    list_extract(scenarios.rates, exposures.debtor_class) as loss_rate,
    exposures.source,
    exposures.as_of_date
from exposures
cross join scenarios
