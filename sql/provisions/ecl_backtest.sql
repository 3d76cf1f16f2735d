-- One row per month that ends a year: the twelve-month loss of the loans that were performing when it began, and what
-- their first defaults in it have lost. An open workout is taken to lose its provision too.
-- The difference is split in turn: more exposure defaulted, it had grown by then, and it lost another share.
with cohorts as (
    select
        (month + interval 12 month)::date as month,
        entity_id,
        facility_id,
        ead,
        pd_12m,
        ecl_12m,
        guarantee_factor,
        exchange_rate
    from (
        select * from ecl
        union all by name
        select * from earlier.ecl
    ) as known
    where stage < 3 and ecl_12m is not null and month <= $last_day - interval 12 month
),

defaults as (
    select
        month,
        entity_id,
        facility_id,
        workouts.ead,
        workouts.exchange_rate,
        not workouts.is_closed as is_open,
        workouts.ead - workouts.discounted - (workouts.balance - workouts.recovered_ahead) * (1 - coalesce(ecl.lgd, 1))
            as loss
    from workouts
    left join ecl using (month, entity_id, facility_id)
    where workouts.default_date >= month - interval 11 month
    qualify workouts.default_date = min(workouts.default_date) over (partition by month, entity_id, facility_id)
),

totals as (
    select
        month,
        count(*) as facilities,
        sum(exact(cohorts.pd_12m))::double as expected_defaults,
        count(defaults.month) as defaults,
        count(*) filter (defaults.is_open) as open_workouts,
        sum(exact(cohorts.ecl_12m))::double as ecl_12m,
        sum(exact(cohorts.pd_12m * cohorts.ead))::double as expected_ead,
        sum(exact(if(defaults.month is null, 0, cohorts.ead)))::double as defaulted_ead,
        sum(exact(coalesce(defaults.ead * coalesce(cohorts.exchange_rate / defaults.exchange_rate, 1), 0)))::double
            as ead_at_default,
        sum(exact(coalesce(
            defaults.loss * cohorts.guarantee_factor * coalesce(cohorts.exchange_rate / defaults.exchange_rate, 1), 0
        )))::double as realised_loss
    from cohorts
    left join defaults using (month, entity_id, facility_id)
    where month >= $first_month
    group by month
)

select
    *,  -- noqa: AM04
    (month - interval 12 month)::date as cohort_month,
    coalesce(ecl_12m / nullif(expected_ead, 0), 0) as loss_rate,
    defaulted_ead * loss_rate - ecl_12m as pd_effect,
    (ead_at_default - defaulted_ead) * loss_rate as exposure_effect,
    realised_loss - ead_at_default * loss_rate as lgd_effect
from totals
