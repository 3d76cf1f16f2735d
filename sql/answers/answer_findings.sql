-- One row per month, kind of finding and subject: what a person should know before signing the month off.
with models as (
    select
        month,
        'behaviour' as method,
        model_id as model
    from main.behaviour_models
    union all
    select
        month,
        'edf' as method,
        string_agg(distinct model_id, ', ' order by model_id) as model
    from main.edf_models
    group by month
    union all
    select
        month,
        'pca' as method,
        string_agg(concat_ws(': ', category, indicator), ', ' order by category, indicator) as model
    from main.pca_formulas
    group by month
),

model_changes as (
    select
        month,
        method,
        model,
        lag(model) over (partition by method order by month) as earlier_model
    from models
),

findings as (
    select distinct
        month,
        'red' as severity,
        'incomplete month' as finding,
        incomplete as subject,
        'The month has no rows of ' || incomplete || ', so its figures may be wrong.' as detail,
        'audit.feeds' as evidence
    from audit.months
    where incomplete is not null
    union all
    select
        month,
        'red' as severity,
        'stale month' as finding,
        string_agg(stage, ', ' order by stage) as subject,
        'Files, settings or code have changed since the month ran. Run it again.' as detail,
        'audit.months' as evidence
    from audit.months
    where status = 'stale'
    group by month
    union all
    select
        month,
        'red' as severity,
        'red backtest' as finding,
        method as subject,
        'Red lights: ' || string_agg(distinct metric, ', ' order by metric) || '.' as detail,
        'backtest' as evidence
    from main.backtest
    where traffic_light = 'red'
    group by month, method
    union all
    select
        month,
        'red' as severity,
        'unexplained exits' as finding,
        'ledger' as subject,
        format('Late or defaulted facilities that left the book with no word: {:,}.', count(*)) as detail,
        'facility_closures' as evidence
    from main.facility_closures
    where closed_as = 'unexplained'
    group by month
    union all
    select
        month,
        'red' as severity,
        'no provision' as finding,
        'provisions' as subject,
        format(
            'Facilities with a balance and no provision: {:,}. Their exposure is {:,.0f}.', count(*), sum(ead)
        ) as detail,
        'answers.loans' as evidence
    from main.ecl
    where ecl is null and ead > 0
    group by month
    union all
    select
        month,
        'amber' as severity,
        'model changed' as finding,
        method as subject,
        'The model is ' || model || '. It was ' || earlier_model || '.' as detail,
        method || '_models' as evidence
    from model_changes
    where model != earlier_model
    union all
    select
        month,
        'amber' as severity,
        'check failed' as finding,
        subject,
        string_agg(concat_ws(': ', column_name, coalesce(cause, name)), '; ' order by name, column_name) as detail,
        'audit.checks' as evidence
    from audit.checks
    where not passed and month is not null
    group by month, subject
)

select
    month,
    severity,
    finding,
    subject,
    detail,
    evidence
from findings
order by month asc, severity desc, finding asc, subject asc
