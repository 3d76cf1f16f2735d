-- One row per month, portfolio and number of days after the due date.
-- The paper's formulas 7 and 8, with the delay's distribution by Kaplan and Meier's product. An amount is watched from
-- its due date until it is received or the month ends, so recent instalments count only for the days they have had.
-- A credit note ends the watch, and is no repayment.
with cohorts as (
    select
        e_mu.month,
        e_mu.portfolio_id,
        unnest(generate_series(
            e_mu.month - to_months($delay_window_months::integer - 1), e_mu.month, interval 1 month
        ))::date as due_month
    from e_mu
    where e_mu.source = 'payments'
),

watched as not materialized (
    select
        cohorts.month,
        cohorts.portfolio_id,
        last_day(cohorts.month) - portfolio_payments.due_date as age,
        portfolio_payments.paid_date - portfolio_payments.due_date as delay,
        if(portfolio_payments.paid_date is null, portfolio_payments.amount, 0) as scheduled,
        if(portfolio_payments.paid_date is null, 0, portfolio_payments.amount) as received,
        portfolio_payments.credited
    from cohorts
    inner join portfolio_payments
        on
            cohorts.portfolio_id = portfolio_payments.portfolio_id
            and cohorts.due_month = date_trunc('month', portfolio_payments.due_date)::date
            and cohorts.month >= portfolio_payments.month
),

exits as (
    select
        month,
        portfolio_id,
        delay as days,
        sum(received - credited) as received,
        sum(received) as leaving
    from watched
    where received > 0
    group by month, portfolio_id, delay
    union all
    select
        month,
        portfolio_id,
        age as days,
        0 as received,
        greatest(sum(scheduled - received), 0) as leaving
    from watched
    group by month, portfolio_id, age
),

hazards as (
    select
        month,
        portfolio_id,
        days,
        sum(received)::double / nullif(
            sum(sum(leaving)) over (partition by month, portfolio_id order by days desc), 0
        )::double as hazard
    from exits
    group by month, portfolio_id, days
),

estimates as (
    select
        hazards.month,
        hazards.portfolio_id,
        horizons.days_after_due,
        1 - product(
            if(hazards.days <= horizons.days_after_due, 1 - hazards.hazard, 1) order by hazards.days
        ) as repaid_share,
        max(hazards.days) as longest_watch
    from hazards
    cross join unnest($delay_days::integer[]) as horizons (days_after_due)
    group by hazards.month, hazards.portfolio_id, horizons.days_after_due
    having count(hazards.hazard) > 0
)

select
    estimates.month,
    estimates.portfolio_id,
    estimates.days_after_due,
    estimates.repaid_share,
    e_mu.scheduled * estimates.repaid_share as expected_repayment,
    e_mu.scheduled * e_mu.scheduled * estimates.repaid_share * (1 - estimates.repaid_share) as repayment_variance
from estimates
inner join e_mu on estimates.month = e_mu.month and estimates.portfolio_id = e_mu.portfolio_id
where estimates.days_after_due <= estimates.longest_watch
