-- One row per month and open facility, with its exposure at default. A part of an unused limit will be drawn before a
-- default, but not after it, and not on a loan that is repaid by instalments.
-- materialized: view
select
    *,  -- noqa: AM04
    folded(facility_type) as type_key,
    list_contains(
        list_transform($amortising_types::varchar[], lambda name: folded(name)), coalesce(type_key, '')  -- noqa: RF02
    ) as is_amortising,
    if(in_default or is_amortising, 0, greatest("limit" - balance, 0)) as undrawn,
    (balance + $undrawn_share * undrawn) * if(funded is false, $conversion_factor, 1) as ead
from facility_status
where month >= $first_month
