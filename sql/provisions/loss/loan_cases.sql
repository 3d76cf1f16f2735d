-- One row per month and open facility, with its case: its terms now and a month ago. Many facilities share a case.
-- `balance_cover` is last month's collateral against today's exposure.
with a_month_ago as (
    select * replace ((month + interval 1 month)::date as month) from unit_terms
),

paired as (
    select
        month,
        entity_id,
        facility_id,
        today.terms as now,
        a_month_ago.terms as before,
        a_month_ago.collateral_value * coalesce(today.exchange_rate / a_month_ago.exchange_rate, 1)
        / greatest(today.ead, 1e-9) as balance_cover,
        today.pd_method != a_month_ago.pd_method as is_new_method,
        today.last_model
    from unit_terms as today
    left join a_month_ago using (month, entity_id, facility_id)
    where month >= $first_month
)

select
    *,
    (hash(month, now, before, balance_cover, is_new_method, last_model) >> 1)::bigint as case_id
from paired
