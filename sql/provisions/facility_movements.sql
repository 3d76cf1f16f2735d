-- One row per facility open in this month or the one before, with the movement of its provision. IFRS 7, 35H and 35I.
-- The change in the balance is valued at last month's provision per unit. What then remains is a stage move if the
-- stage changed, else a PD change. Amounts are decimals, so that the parts add up exactly.
-- materialized: view
with written as (
    select
        entity_id,
        facility_id,
        amount
    from write_offs
    where month = $month
),

closed_by_write_off as (
    select
        entity_id,
        facility_id
    from facility_closures
    where month = $month and closed_as = 'written_off'
),

compared as (
    select
        coalesce(latest.facility_type, earlier.facility_type) as facility_type,
        coalesce(earlier.ecl, 0) as opening,
        coalesce(latest.ecl, 0) as closing,
        latest.stage <> earlier.stage as has_moved,
        coalesce(earlier.ead, 0) = 0 as is_new,
        -- As shares of last month's exposure.
        coalesce(latest.ead / nullif(earlier.ead, 0), 0) as now_owed,
        case
            when closed_by_write_off.entity_id is not null then 1
            else least(coalesce(written.amount / nullif(earlier.ead, 0), 0), 1)
        end as written_off
    from ecl as latest
    full join previous.ecl as earlier using (entity_id, facility_id)
    left join written using (entity_id, facility_id)
    left join closed_by_write_off using (entity_id, facility_id)
),

valued as (
    select
        facility_type,
        has_moved,
        opening::decimal(38, 10) as opening,
        closing::decimal(38, 10) as closing,
        (opening * (1 - written_off))::decimal(38, 10) as after_write_offs,
        if(is_new, closing, opening * now_owed)::decimal(38, 10) as at_new_balance
    from compared
)

select
    facility_type,
    opening,
    greatest(at_new_balance - after_write_offs, 0) as new_loans,
    least(at_new_balance - after_write_offs, 0) as repayments,
    if(has_moved, closing - at_new_balance, 0) as stage_moves,
    if(has_moved, 0, closing - at_new_balance) as pd_changes,
    after_write_offs - opening as write_offs,
    closing
from valued
