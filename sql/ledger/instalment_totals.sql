-- One row per row of `entry_totals`, with what its own receipts leave unpaid and the day on which a closing or a
-- restructuring cleared that. A closing also voids the unpaid instalments that fall due after it.
-- materialized: view
with ended as (
    select
        entity_id,
        facility_id,
        closed_date,
        closed_as,
        cleared_date,
        is_replayed
    from facility_states
    where closed_date is not null or cleared_date is not null
)

select
    entry_totals.*,  -- noqa: AM04
    round(coalesce(entry_totals.amount_due, 0) - entry_totals.amount_paid, 6) as difference,
    case
        -- A receipt for an instalment that is still to come waits for it.
        when entry_totals.amount_due is null and not entry_totals.is_due then 0
        when difference between 0 and $settlement_tolerance + 1e-15 * entry_totals.amount_due then 0
        else difference
    end as shortfall,
    coalesce(ended.closed_date, if(entry_totals.due_date <= ended.cleared_date, ended.cleared_date, null)) as end_date,
    coalesce(ended.closed_as = 'written_off', false) as is_written_off,
    end_date is null or ended.is_replayed or coalesce(ended.closed_date >= $month, false) as takes_spare
from entry_totals
left join ended using (entity_id, facility_id)
where not coalesce(entry_totals.due_date > ended.closed_date and shortfall > 0, false)
