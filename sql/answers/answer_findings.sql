-- One row per month, kind of finding and subject: what a person should know before signing the month off.
-- The report, `status` and `close` all read this query.
with published as (
    select distinct month from audit.months
),

-- The paper's own PD is often only an index, so at one year it is the calibrated PD that must fit the outcomes.
failed_tests (position, metric, wording) as (
    values
    (1, 'accuracy_ratio', 'It did not tell who would default (accuracy ratio {:.2f}).'),
    (2, 'kolmogorov_smirnov', 'Its defaults and survivors hardly differed (Kolmogorov-Smirnov {:.2f}).'),
    (3, 'delong_p_value', 'One simple ratio ranked better.'),
    (4, 'calibrated_predicted_to_observed', 'It predicted {:.2f} times as many defaults as happened.'),
    (5, 'calibrated_jeffreys_p_value', 'There were more defaults than its PDs explain in a normal year.'),
    (6, 'calibrated_correlated_binomial_p_value', 'Its PDs were too low even for a bad year.'),
    (7, 'calibrated_hosmer_lemeshow_p_value', 'Its PDs were too high or too low in some groups.'),
    (8, 'calibrated_log_loss', 'One rate for all would have done clearly better.'),
    (9, 'largest_grade_share', 'It put {1:.0f}% of the entities in one grade.'),
    (10, 'population_stability', 'The mix of its classes has changed a lot (stability index {:.2f}).'),
    (11, 'large_migration_share', '{1:.0f}% of the entities moved by more than two grades.')
),

red_tests as (
    select
        backtest.month,
        backtest.method || if(backtest.horizon_years = 5, ', five years', '') as subject,
        string_agg(
            format(failed_tests.wording, backtest.value, 100 * backtest.value), ' ' order by failed_tests.position
        ) as causes
    from main.backtest as backtest
    inner join failed_tests
        on
            backtest.metric
            = if(backtest.horizon_years = 5, replace(failed_tests.metric, 'calibrated_', ''), failed_tests.metric)
    where backtest.traffic_light = 'red' and backtest.method <> 'overridden'
    group by backtest.month, backtest.method, backtest.horizon_years
),

models as (
    select
        month,
        'behaviour' as method,
        model_id as model
    from main.behaviour_models
    union all
    select
        month,
        'pca' as method,
        string_agg(concat_ws(': ', nullif(category, 'all'), indicator), ', ' order by category, indicator) as model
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

judgements as (
    select
        'overrides' as feed,
        concat_ws(' ', entity_id, facility_id) as name,
        from_date,
        until_date,
        author,
        approved_by
    from input.overrides
    union all
    select
        'overlays' as feed,
        overlay_id as name,
        from_date,
        until_date,
        author,
        approved_by
    from input.overlays
),

-- A view has no settings, but the last run has recorded how long a judgement without an end holds.
life as (
    select
        coalesce(arg_max(try_cast(regexp_extract(settings, '"override_months":(\d+)', 1) as integer), finished_at), 12)
            as override_months
    from audit.runs
    where status = 'published'
),

judgements_in_force as (
    select
        published.month,
        judgements.*
    from judgements
    inner join published on judgements.from_date <= last_day(published.month)
    cross join life
    qualify
        judgements.from_date
        = max(judgements.from_date) over (partition by published.month, judgements.feed, judgements.name)
        and coalesce(judgements.until_date, judgements.from_date + to_months(life.override_months) - interval 1 day)
        >= last_day(published.month)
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
        'Run this month again. It has been outdated by: ' || min(stale_because) || '.' as detail,
        'audit.months' as evidence
    from audit.months
    where status = 'stale'
    group by month
    union all
    select
        month,
        'red' as severity,
        'red backtest' as finding,
        subject,
        causes as detail,
        'backtest' as evidence
    from red_tests
    union all
    select
        month,
        'red' as severity,
        'unexplained exits' as finding,
        'ledger' as subject,
        format('Late or defaulted facilities that left the book with no word: {:,}.', count(*))
        || coalesce(format(' They owed {:,}.', sum(balance)::hugeint), '') as detail,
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
            'Facilities with a balance and no provision: {:,}. Their exposure is {:,}. An override can give them a PD.',
            count(*), sum(ead)::hugeint
        ) as detail,
        'answers.loans' as evidence
    from main.ecl
    where ecl is null and ead > 0
    group by month
    union all
    select
        month,
        'amber' as severity,
        'not approved' as finding,
        feed as subject,
        format(
            'No second person has approved {:,} of the {} in force: {}{}. approved_by must differ from author.',
            count(*), feed, array_to_string(list(name order by name)[:5], ', '), if(count(*) > 5, ' and more', '')
        ) as detail,
        'input.' || feed as evidence
    from judgements_in_force
    where
        regexp_replace(lower(coalesce(approved_by, '')), '[\s.,_-]', '', 'g')
        in ('', regexp_replace(lower(author), '[\s.,_-]', '', 'g'))
    group by month, feed
    union all
    select
        month,
        'amber' as severity,
        'model changed' as finding,
        method as subject,
        'The model is now ' || model || '. It was ' || earlier_model || '.' as detail,
        method || '_models' as evidence
    from model_changes
    where model <> earlier_model
    union all
    -- The EDF's prior is updated a little every month. That is a finding only if it moves a quarter of the grades.
    select
        month,
        'amber' as severity,
        'model changed' as finding,
        'edf, ' || if(kind = 'bank', 'banks', 'companies') as subject,
        format(
            'The model was {} and is now {}. That alone upgraded {:,} and downgraded {:,} of {:,} firms, and took '
            'their mean EDF from {:.2f}% to {:.2f}%.',
            if(is_refit, 'refitted', 'updated'), model_id, upgraded, downgraded, firms,
            100 * previous_mean_edf, 100 * mean_edf
        ) as detail,
        'edf_model_changes' as evidence
    from main.edf_model_changes
    where is_refit or upgraded + downgraded >= firms / 4
    union all
    select
        month,
        'amber' as severity,
        'prior contradicted' as finding,
        'edf, ' || if(kind = 'bank', 'banks', 'companies') as subject,
        format(
            'Your own defaults contradict the prior: {}. It is still {:.0f}% of the model.',
            prior_warning, 100 * prior_share
        ) as detail,
        'edf_models' as evidence
    from main.edf_models
    where prior_warning is not null and prior_share >= 0.1
    union all
    select
        month,
        'amber' as severity,
        'unusual inputs' as finding,
        'edf' as subject,
        format(
            'Firms with ratios beyond those that their model has learnt from: {:,}, such as {}.',
            count(*), array_to_string(list(entity_id order by value desc, entity_id asc)[:3], ', ')
        ) as detail,
        'edf_flags' as evidence
    from main.edf_flags
    where flag = 'outside_training'
    group by month
    union all
    select
        month,
        'red' as severity,
        'several currencies' as finding,
        'provisions' as subject,
        'Amounts in ' || string_agg(distinct currency, ', ' order by currency)
        || ' are added up as they are. Set reporting_currency, and give exchange_rates.' as detail,
        'ecl' as evidence
    from main.ecl
    where currency is not null and exchange_rate is null
    group by month
    having count(distinct currency) > 1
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
),

-- An earlier release recorded no findings, and kept no inputs.
signed as (
    select
        month,
        version,
        accepted_because
    from audit.closings
    where reopened_at is null and has_kept_inputs
)

select
    findings.month,
    findings.severity,
    findings.finding,
    findings.subject,
    findings.detail,
    findings.evidence,
    null::varchar as accepted_because
from findings
where findings.month not in (select signed.month from signed)
union all
select
    seen.month,
    seen.severity,
    seen.finding,
    seen.subject,
    seen.detail,
    seen.evidence,
    signed.accepted_because
from audit.signed_findings as seen
inner join signed on seen.month = signed.month and seen.version = signed.version
order by month asc, severity desc, finding asc, subject asc
