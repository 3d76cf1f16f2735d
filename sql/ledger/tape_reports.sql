-- One row per facility that a tape reports in the month, as of its latest row.
-- A day's tape is replaced if half of its facilities are reported again in the month, as weekly ones are.
-- Cards with statement days of their own are not.
-- materialized: view
with month_rows as not materialized (
    select * from tape_rows
    where as_of_date between $month and $month_end
),

latest as (
    select
        entity_id,
        facility_id,
        bool_or(feed = 'delinquency') as is_in_delinquency,
        max(as_of_date) as as_of_date,
        arg_max(days_past_due, recency) as days_past_due,
        max(days_past_due) as worst_days,
        -- Arrears of unknown size are material.
        max(if(arrears <= greatest($materiality_amount, $materiality_share * amount_outstanding), 0, days_past_due))
            as worst_material_days,
        arg_max(arrears, recency) as arrears,
        arg_max(amount_outstanding, recency) as balance,
        max(if(amount_outstanding is null, null, as_of_date)) as balance_date,
        arg_max("limit", recency) as "limit",
        arg_max(facility_type, recency) as facility_type,
        arg_max(funded, recency) as funded
    from month_rows
    group by entity_id, facility_id
),

last_rows as (
    select
        is_in_delinquency,
        as_of_date,
        count(*) as facilities
    from latest
    group by is_in_delinquency, as_of_date
),

all_rows as (
    select
        feed = 'delinquency' as is_in_delinquency,
        as_of_date,
        count(*) as facilities
    from month_rows
    group by all
)

select
    latest.*,
    if(is_in_delinquency, 'delinquency', 'exposures') as feed,
    2 * last_rows.facilities > coalesce(all_rows.facilities, 0) as is_in_latest
from latest
inner join last_rows using (is_in_delinquency, as_of_date)
left join all_rows using (is_in_delinquency, as_of_date)
