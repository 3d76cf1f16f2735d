-- One row per instalment and day with a receipt, for `spare_customers`.
-- Spare money is what exceeds an instalment, and a receipt that names none. It pays the oldest unpaid instalment and
-- then later ones: first a facility's own money within that facility, then the customer's across all of them.
-- empty without: spare_customers
with own_entries as (
    select
        entries.entity_id,
        entries.facility_id,
        entries.due_date,
        greatest(entries.paid_date, $month - 1) as paid_date,
        entries.amount_paid
    from entries
    semi join spare_customers using (entity_id)
),

days as (
    select
        entity_id,
        paid_date as day
    from own_entries
    union distinct
    select
        entity_id,
        $month - 1 as day
    from spare_customers
),

listed as (
    select
        totals.entity_id,
        totals.facility_id,
        totals.due_date,
        totals.amount_due,
        totals.is_due is false and totals.amount_due is null as waits,
        totals.is_due and totals.takes_spare as takes_spare
    from instalment_totals as totals
    semi join spare_customers using (entity_id)
    union all
    select
        coming.entity_id,
        coming.facility_id,
        coming.due_date,
        coming.amount_due,
        false as waits,
        facility_states.closed_date is null as takes_spare
    from coming_instalments as coming
    semi join spare_customers using (entity_id)
    inner join facility_states using (entity_id, facility_id)
),

instalments as (
    select
        entity_id,
        facility_id,
        due_date,
        max(amount_due) as amount_due,
        bool_and(waits) as waits,
        coalesce(bool_or(takes_spare), false) as takes_spare
    from listed
    group by entity_id, facility_id, due_date
),

named as (
    select
        instalments.*,
        days.day,
        round(coalesce(instalments.amount_due, 0) - coalesce(sum(own_entries.amount_paid), 0), 6) as difference,
        if(instalments.waits, 0, greatest(-difference, 0)) as spare,
        if(difference > $settlement_tolerance, difference, 0) as shortfall,
        if(instalments.takes_spare, shortfall, 0) as claim
    from instalments
    inner join days using (entity_id)
    left join own_entries
        on
            instalments.entity_id = own_entries.entity_id
            and instalments.facility_id is not distinct from own_entries.facility_id
            and instalments.due_date is not distinct from own_entries.due_date
            and days.day >= own_entries.paid_date
    group by
        instalments.entity_id, instalments.facility_id, instalments.due_date, instalments.amount_due,
        instalments.waits, instalments.takes_spare, days.day
),

within_facility as (
    select
        *,
        least(claim, greatest(sum(claim) over (facility order by due_date) - sum(spare) over facility, 0))
            as claim_left,
        greatest(sum(spare - claim) over facility, 0) as facility_spare
    from named
    window facility as (partition by entity_id, facility_id, day)
),

within_customer as (
    select
        *,
        sum(if(facility_id is null, spare, 0)) over customer as customer_spare,
        round(
            shortfall - claim
            + least(
                claim_left,
                greatest(sum(claim_left) over (customer order by due_date, facility_id) - customer_spare, 0)
            ),
            6
        ) as left_over,
        if(facility_id is null, greatest(customer_spare - sum(claim_left) over customer, 0), facility_spare) as unspent
    from within_facility
    window customer as (partition by entity_id, day)
)

select
    entity_id,
    facility_id,
    due_date,
    day,
    amount_due,
    if(left_over > $settlement_tolerance, left_over, 0) as unpaid,
    round(unspent, 6) as unspent,
    round(
        coalesce(lag(unpaid) over (partition by entity_id, facility_id, due_date order by day), amount_due) - unpaid, 6
    ) as paid_on_day
from within_customer
