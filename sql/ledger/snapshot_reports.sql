-- One row per month and facility that `delinquency` or `exposures` reports in it, as of its latest row.
-- Days past due count only on material arrears, and always where the amount of the arrears is unknown.
with reports as not materialized (
    select
        'delinquency' as feed,
        entity_id,
        facility_id,
        as_of_date,
        if(
            arrears <= greatest($materiality_amount, $materiality_share * amount_outstanding), 0, days_past_due
        ) as days_past_due,
        arrears,
        amount_outstanding,
        "limit",
        facility_type,
        funded
    from input.delinquency
    where as_of_date between $first_month and $last_day
    union all by name
    select
        'exposures' as feed,
        entity_id,
        facility_id,
        as_of_date,
        amount_outstanding,
        "limit",
        facility_type
    from input.exposures
    where as_of_date between $first_month and $last_day
),

latest as (
    select
        date_trunc('month', as_of_date)::date as month,
        entity_id,
        facility_id,
        min(feed) as feed,
        max(as_of_date) as as_of_date,
        arg_max(days_past_due, as_of_date) as days_past_due,
        max(days_past_due) as worst_days,
        arg_max(arrears, as_of_date) as arrears,
        arg_max(amount_outstanding, (as_of_date, feed)) as balance,
        max(as_of_date) filter (amount_outstanding is not null) as balance_date,
        arg_max("limit", (as_of_date, feed)) as "limit",
        arg_max(facility_type, (as_of_date, feed)) as facility_type,
        arg_max(funded, as_of_date) as funded
    from reports
    group by all
),

-- A date's snapshot is replaced if half of its facilities are reported again in the month, as weekly ones are.
-- Cards with statement days of their own are not.
days as (
    select
        feed,
        as_of_date,
        count(*) as reported
    from reports
    group by feed, as_of_date
)

select
    latest.*,
    2 * count(*) over (partition by latest.feed, latest.as_of_date) > coalesce(days.reported, 0) as is_in_latest
from latest
left join days using (feed, as_of_date)
