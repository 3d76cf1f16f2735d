-- Days late and exposure per debtor, over the facilities that are live in the month: those with a `delinquency` row in
-- it, an instalment due in it, or arrears at its end. A month in which the ledger is silent has none of the last.
with changes as (
    select
        entity_id,
        facility_id,
        due_date,
        amount_outstanding,
        date_trunc('month', due_date)::date as month,
        scheduled - if(received_date <= last_day(due_date), received, 0) as arrears_change
    from movements
    union all by name
    select
        entity_id,
        facility_id,
        date_trunc('month', received_date)::date as month,
        -received as arrears_change
    from movements
    where received_date > last_day(due_date)
),

steps as (
    select
        entity_id,
        facility_id,
        month,
        count(due_date) > 0 as has_instalment,
        last_value(arg_max(amount_outstanding, due_date) ignore nulls) over so_far as amount_outstanding,
        sum(sum(arrears_change)) over so_far as arrears,
        lead(month, 1, date '9999-12-01') over so_far as next_month
    from changes
    group by entity_id, facility_id, month
    window so_far as (partition by entity_id, facility_id order by month)
),

live as (
    select
        steps.entity_id,
        steps.facility_id,
        coalesce(steps.amount_outstanding, steps.arrears::double) as exposure,
        unnest(range(
            steps.month,
            if(steps.arrears > 0, least(steps.next_month, ledger_options.last_day), steps.month + 1),
            interval 1 month
        ))::date as month
    from steps
    cross join ledger_options
    where steps.has_instalment or steps.arrears > 0
),

from_ledger as (
    select *
    from live
    where month in (select ledger_balances.month from ledger_balances)
),

statuses as (
    select
        delinquency.entity_id,
        delinquency.facility_id,
        date_trunc('month', delinquency.as_of_date)::date as month,
        arg_max(delinquency.days_past_due, delinquency.as_of_date) as days_late,
        arg_max(delinquency.amount_outstanding, delinquency.as_of_date) as exposure
    from input.delinquency as delinquency
    cross join ledger_options
    where
        ledger_options.takes_all or delinquency.entity_id in (select chosen_entities.entity_id from chosen_entities)
    group by all
),

from_statuses as (
    select
        entity_id,
        facility_id,
        month,
        days_late,
        last_value(exposure ignore nulls) over (partition by entity_id, facility_id order by month) as exposure
    from statuses
    qualify month in (select months.month from months)
),

facilities as (
    select
        coalesce(from_statuses.month, from_ledger.month) as month,
        coalesce(from_statuses.entity_id, from_ledger.entity_id) as entity_id,
        greatest(from_statuses.days_late, oldest_arrears.days_late, 0) as days_late,
        coalesce(from_statuses.exposure, from_ledger.exposure) as exposure
    from from_ledger
    left join oldest_arrears
        on
            from_ledger.entity_id = oldest_arrears.entity_id
            and from_ledger.facility_id = oldest_arrears.facility_id
            and from_ledger.month = oldest_arrears.month
    full join from_statuses
        on
            from_ledger.entity_id = from_statuses.entity_id
            and from_ledger.facility_id = from_statuses.facility_id
            and from_ledger.month = from_statuses.month
)

select
    month,
    entity_id,
    max(days_late) as days_late,
    sum(if(exposure < 0, 0, exposure)::decimal(38, 6))::double as exposure
from facilities
group by month, entity_id
