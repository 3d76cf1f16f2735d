-- One row per month, and risk profile that a facility of that month had when it was first seen.
with needed as (
    select distinct
        month,
        profile_month,
        first_profile as profile_id
    from loan_histories
    where first_profile is not null
),

known as (
    select distinct on (profile_id) * exclude (month, profile_month)
    from (
        select * from earlier.first_profiles
        union all by name
        select
            profile_id,
            columns('^level_'),
            risk_profiles.loan_to_value,
            risk_profiles.interest_rate,
            risk_profiles.dated_loans,
            risk_profiles.attributes,
            risk_profiles.curve
        from risk_profiles
        semi join needed using (month, profile_id)
    ) as profiles
)

select *  -- noqa: AM04, RF02
from needed
inner join known using (profile_id)
