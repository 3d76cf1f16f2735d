-- One row per month and overlay, individual assessment or stage override in force, with what it adds to the provision.
-- empty without: overlays_in_force, loan_overrides
with spread as (
    select
        month,
        overlay_id,
        count(*) as facilities,
        sum(exact(amount))::double as added
    from overlay_shares
    group by month, overlay_id
)

select
    month,
    'overlay' as kind,
    overlay_id as subject,
    overlays.amount,
    coalesce(spread.added, 0) as added,
    coalesce(spread.facilities, 0) as facilities,
    overlays.stage,
    overlays.reason,
    overlays.author,
    overlays.approved_by,
    overlays.until_date
from overlays_in_force as overlays
left join spread using (month, overlay_id)
union all
select
    month,
    if(overrides.kind = 'ecl', 'assessment', 'stage') as kind,
    entity_id || ', ' || facility_id as subject,
    if(overrides.kind = 'ecl', overrides.ecl, null) as amount,
    if(overrides.kind = 'ecl', overrides.ecl - coalesce(loans.model_ecl, 0), null) as added,
    1 as facilities,
    if(overrides.kind = 'ecl', null, overrides.stage) as stage,
    overrides.reason,
    overrides.author,
    overrides.approved_by,
    overrides.until_date
from loan_overrides as overrides
inner join modelled_losses as loans using (month, entity_id, facility_id)
