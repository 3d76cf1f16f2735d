-- Whole numbers stand in for the text keys in every heavy step. A variant is a facility with one pair of type and
-- funding; most facilities have one variant. The numbers depend on the rows present, so no result may depend on them.
-- They follow the ids, as most extracts do, so that neighbouring rows look up neighbouring numbers. A facility and a
-- customer have the number of their first variant.
--
-- Rows due before `keep_from` cannot change any month from `first_day` on, and are not read again. That holds where the
-- facility has an update, and its balance if it ever had one, in the period before `first_day`, which starts at
-- `anchor_day`: then only instalments that may have been open in that period matter. `prune` promises that every
-- live instalment gives an update.
with feed_rows as (
    select
        entity_id,
        facility_id,
        facility_type,
        funded,
        due_date as known_date,
        amount_outstanding is not null as has_balance,
        coalesce(paid_date < $anchor_day and settles(amount_paid, amount_due), false) as is_closed
    from input.payments
    union all
    select
        entity_id,
        facility_id,
        facility_type,
        funded,
        as_of_date as known_date,
        amount_outstanding is not null as has_balance,
        true as is_closed
    from input.delinquency
    union all
    select
        entity_id,
        facility_id,
        null as facility_type,
        null as funded,
        event_date as known_date,
        null as has_balance,
        null as is_closed
    from input.facility_events
),

seen as (
    select
        entity_id,
        facility_id,
        facility_type,
        funded,
        month_number(min(known_date)) as first_month,
        month_number(max(known_date)) as last_month,
        case
            when
                $prune
                and count(is_closed) = count(*)
                and bool_and(case when known_date >= $anchor_day and known_date < $first_day then has_balance end)
                = bool_or(has_balance)
                then least(min(case when not is_closed then known_date end), $anchor_day)
        end as keep_from
    from feed_rows
    where known_date <= $last_day
    group by entity_id, facility_id, facility_type, funded
)

select
    entity_id,
    facility_id,
    facility_type,
    funded,
    first_month,
    last_month,
    (row_number() over by_ids)::integer as variant,
    (rank() over by_ids)::integer as facility,
    (rank() over (order by entity_id))::integer as customer,
    count(*) over (by_ids range between current row and current row) > 1 as varies,
    coalesce(case when not varies then keep_from end, date '0001-01-01') as keep_from
from seen
where
    $kinds::varchar[] is null
    or entity_id in (
        select entities.entity_id from input.entities as entities
        where list_contains($kinds::varchar[], lower(entities.kind))
    )
window by_ids as (order by entity_id, facility_id)
