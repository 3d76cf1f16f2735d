-- One row per month and open facility, with its case: its terms now and a month ago. Many facilities share a case.
-- `balance_cover` is last month's collateral against today's exposure.
with keyed as materialized (
    select
        * exclude (terms),
        hash(terms) as terms_id
    from unit_terms
),

a_month_ago as (
    select * replace ((month + interval 1 month)::date as month) from keyed
    where month < date_trunc('month', $last_day)
)

select
    month,
    today.loan_no,
    today.terms_id,
    a_month_ago.terms_id as before_id,
    a_month_ago.collateral_value * coalesce(today.exchange_rate / a_month_ago.exchange_rate, 1)
    / greatest(today.ead, 1e-9) as balance_cover,
    coalesce(today.pd_method != a_month_ago.pd_method, false) as is_new_method,
    coalesce(today.modelled_profile, 0) as profile_id,
    today.rated_by_last_model as last_model_pd,
    (hash(month, today.terms_id, before_id, balance_cover, is_new_method, profile_id, last_model_pd) >> 1)::bigint
        as case_id
from keyed as today
left join a_month_ago using (month, entity_id, facility_id)
where month >= $first_month
