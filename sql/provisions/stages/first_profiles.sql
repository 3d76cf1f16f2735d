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
            loan_to_value,
            interest_rate,
            dated_loans,
            attributes,
            curve
        from risk_profiles
        semi join needed using (month, profile_id)
    )
)

select *  -- noqa: AM04
from needed
inner join known using (profile_id)
