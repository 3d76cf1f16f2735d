-- One row per month, cohort of the twelve before, and risk profile: the cohort's customers who first default in it.
with defaults as (
    select
        entity_id,
        date_trunc('month', default_date)::date as month
    from customer_status
    where in_default and month > $first_month - interval 12 month
    union distinct
    select
        entity_id,
        date_trunc('month', default_date)::date as month
    from input.defaults
),

outcomes as (
    select
        min(defaults.month) as default_month,
        risk_profiles.month as cohort_month,
        entity_id,
        columns('^level_')
    from risk_profiles
    inner join defaults using (entity_id)
    where risk_profiles.is_at_risk and date_diff('month', risk_profiles.month, defaults.month) between 1 and 12
    group by all
)

select
    default_month as month,
    cohort_month,
    columns('^level_'),
    count(*) as defaults
from outcomes
where default_month between $first_month and $last_day
group by all
