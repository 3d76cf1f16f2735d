-- One row per month and facility that is in default, has left the book, or has a write-off or a recovery.
-- `balance_before` serves a facility that defaults and leaves within one month.
with recoveries as (
    select
        date_trunc('month', event_date)::date as month,
        entity_id,
        facility_id,
        sum(exact(amount)) filter (amount > 0)::double as recovered,
        -sum(exact(amount)) filter (amount < 0)::double as costs
    from input.facility_events
    where event = 'recovery' and event_date between $first_month and $last_day
    group by all
),

defaulted as (
    select * from open_loans
    where in_default
),

collateral as (
    select
        (month + interval 1 month)::date as month,
        entity_id,
        facility_id,
        collateral_value
    from (
        select * from secured_loans
        union all by name
        select * from earlier.ecl
        where month = $first_month - interval 1 month and collateral_value is not null
    ) as known
),

bad_exits as (
    select * from facility_closures
    where closed_as in ('written_off', 'unexplained')
),

losses as (
    select
        (facility_status.month + interval 1 month)::date as month,
        entity_id,
        facility_id,
        facility_status.balance,
        facility_status.facility_type,
        facility_status.interest_rate
    from facility_status
    semi join bad_exits using (entity_id, facility_id)
)

select
    month,
    entity_id,
    facility_id,
    closures.closed_as,
    defaulted.month is not null
    or (closures.closed_as = 'written_off' or (closures.closed_as = 'unexplained' and spells.month is not null))
    and (losses.month is not null or month = $start_month) as starts,
    coalesce(spells.default_date, last_day(month)) as default_date,
    coalesce(defaulted.facility_type, losses.facility_type) as facility_type,
    coalesce(defaulted.interest_rate, losses.interest_rate, 0) as interest_rate,
    coalesce(defaulted.balance + coalesce(write_offs.amount, 0), greatest(losses.balance, closures.balance))
        as balance_before,
    coalesce(write_offs.amount, 0) as written_off,
    coalesce(default_receipts.amount, 0) as received,
    coalesce(recoveries.recovered, 0) as reported,
    coalesce(recoveries.costs, 0) as costs,
    coalesce(secured_loans.collateral_value, if(defaulted.month is null, collateral.collateral_value, null))
        as collateral_value
from defaulted
full join facility_closures as closures using (month, entity_id, facility_id)
full join write_offs using (month, entity_id, facility_id)
full join recoveries using (month, entity_id, facility_id)
left join default_receipts using (month, entity_id, facility_id)
left join losses using (month, entity_id, facility_id)
left join secured_loans using (month, entity_id, facility_id)
left join collateral using (month, entity_id, facility_id)
left join default_spells as spells using (month, entity_id)
where month >= $first_month
