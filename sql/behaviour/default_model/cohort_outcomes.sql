-- One row per tape month, cohort of the year before, risk profile in that cohort, and span: how many of its customers
-- were still at risk and how many now defaulted. `lag` is the months since the cohort. Early repayment is learnt from
-- the latest cohort alone.
with members as (
    select
        month,
        entity_id,
        profile_id
    from profiled_customers
    where is_at_risk
    union all
    select
        month,
        entity_id,
        profile_id
    from earlier.customer_scores
    where is_at_risk and month >= $first_month - interval 12 month
),

profiles as (
    select * exclude (customers) from month_profiles  -- noqa: AM04, RF02
    union all by name
    select
        month,
        profile_id,
        columns('^level_'),
        loan_to_value,
        interest_rate,
        dated_loans,
        attributes,
        curve
    from earlier.risk_profiles
    where month >= $first_month - interval 12 month
),

defaults as (
    select
        month,
        entity_id
    from customer_exits
    where has_defaulted
),

followed as (
    select
        moves.*,  -- noqa: AM04
        -- A cohort follows a customer only until its first default.
        greatest(moves.month - interval 12 month, defaults.month) as first_cohort,
        moves.month - to_months(moves.span) as last_cohort
    from customer_moves as moves
    asof left join defaults on moves.entity_id = defaults.entity_id and moves.month > defaults.month
    where moves.weight is not null
),

counted as (
    select
        followed.month,
        members.month as cohort_month,
        members.profile_id,
        followed.span,
        -- Decimals add up to the same in any order.
        sum(followed.weight::decimal(18, 6))::double as customers,
        count(*) filter (followed.has_defaulted) as defaults,
        coalesce(sum(followed.repaid) filter (not followed.has_defaulted), 0)::bigint as repaid
    from followed
    inner join members
        on
            followed.entity_id = members.entity_id
            and members.month between followed.first_cohort and followed.last_cohort
    where members.month in (select tape_months.month from tape_months)
    group by all
)

select
    counted.month,
    counted.cohort_month,
    profiles.* exclude (month),  -- noqa: AM04, RF02
    counted.span,
    date_diff('month', counted.cohort_month, counted.month) as lag,
    counted.customers,
    counted.defaults,
    if(lag = counted.span, (counted.customers - counted.defaults) * coalesce(profiles.dated_loans, 0), 0) as loans,
    least(counted.repaid, loans) as repaid
from counted
inner join profiles on counted.cohort_month = profiles.month and counted.profile_id = profiles.profile_id
