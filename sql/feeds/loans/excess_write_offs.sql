-- One row per write-off that brings a facility's total above its balance.
with write_offs as (
    select
        *,
        sum(amount) over (partition by entity_id, facility_id order by event_date) as so_far,
        min(event_date) over (partition by entity_id, facility_id) as first_date
    from input.facility_events
    where event = 'write_off'
),

stated as (
    select distinct
        entity_id,
        facility_id,
        first_date
    from write_offs
    where amount > 0
),

reports as not materialized (
    select
        entity_id,
        facility_id,
        as_of_date,
        amount_outstanding
    from input.delinquency
    union all by name
    select * from input.exposures
    union all by name
    select
        entity_id,
        facility_id,
        due_date as as_of_date,
        amount_outstanding,
        amount_due
    from input.payments
),

ceilings as (
    select
        entity_id,
        facility_id,
        coalesce(
            greatest(
                arg_max(reports.amount_outstanding, reports.as_of_date) filter (reports.as_of_date < stated.first_date),
                max(reports.amount_outstanding) filter (reports.as_of_date >= date_trunc('month', stated.first_date))
            ),
            sum(reports.amount_due)
        ) as balance
    from stated
    inner join reports using (entity_id, facility_id)
    group by entity_id, facility_id
    having min(reports.as_of_date) < min(stated.first_date)
)

select
    write_offs.source_file,
    write_offs.source_line,
    format('{}: {:,.2f} in all, of a balance of {:,.2f}', facility_id, write_offs.so_far, ceilings.balance) as detail
from write_offs
inner join ceilings using (entity_id, facility_id)
where write_offs.amount > 0 and write_offs.so_far > ceilings.balance + 0.01
