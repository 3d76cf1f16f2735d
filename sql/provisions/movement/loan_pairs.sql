-- One row per month and facility that is open in it, was open a month ago, or has an exit or a write-off.
-- If the month before is closed, its rows are those that were signed.
-- materialized: view
with known as (
    select * from ecl
    union all by name
    select * from earlier.ecl
    where month = $first_month - interval 1 month
),

a_month_ago as (
    select * replace ((month + interval 1 month)::date as month) from known
),

returns as (
    select * from loan_histories
    where had_left_as is not null
),

endings as (
    select
        month,
        entity_id,
        facility_id,
        closures.closed_as,
        write_offs.amount as written_off
    from write_offs
    full join facility_closures as closures using (month, entity_id, facility_id)
)

select
    month,
    coalesce(today.facility_type, before.facility_type) as facility_type,
    coalesce(before.stage, today.stage, 3) as from_stage,
    coalesce(today.stage, before.stage, 3) as to_stage,
    today.case_id,
    endings.closed_as,
    if(before.month is null, returns.had_left_as, null) as came_back_from,
    coalesce(if(came_back_from = 'unexplained', returns.had_left_with, null), 0) as came_back_with,
    before.month is null and came_back_from is null as is_new,
    coalesce(endings.written_off, 0) as written_off,
    coalesce(today.exchange_rate, foreign_rates.rate, before.exchange_rate) / before.exchange_rate as revalued,
    coalesce(before.ead - coalesce(before.ead_beyond_balance, 0), 0) as opening_gross,
    coalesce(today.ead - today.ead_beyond_balance, 0) as closing_gross,
    coalesce(before.ead, 0) as opening_ead,
    coalesce(today.ead, 0) as closing_ead,
    coalesce(if(before.lgd_basis is null, before.ecl, before.model_ecl), 0) as opening_model,
    coalesce(today.model_ecl, 0) as closing_model,
    coalesce(before.ecl, 0) as opening,
    coalesce(today.ecl, 0) as closing
from ecl as today
full join a_month_ago as before using (month, entity_id, facility_id)
full join endings using (month, entity_id, facility_id)
left join returns using (month, entity_id, facility_id)
left join foreign_rates using (month, entity_id, facility_id)
where month between $first_month and $last_day
