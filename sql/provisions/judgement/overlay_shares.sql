-- One row per month, overlay and facility in its scope. The overlay is spread in proportion to the provision, or to the
-- exposure if there is no provision. It cannot take away more than there is.
-- empty without: overlays_in_force
with scope as (
    select
        month,
        overlays.overlay_id,
        overlays.amount,
        loans.entity_id,
        loans.facility_id,
        loans.assessed_ecl,
        loans.ead,
        sum(exact(loans.assessed_ecl)) over overlay::double as total_ecl,
        sum(exact(loans.ead)) over overlay::double as total_ead
    from overlays_in_force as overlays
    inner join assessed_losses as loans using (month)
    where
        loans.assessed_ecl is not null
        and (overlays.stage is null or overlays.stage = loans.stage)
        and (overlays.facility_type is null or folded(overlays.facility_type) = folded(loans.facility_type))
    window overlay as (partition by month, overlays.overlay_id)
)

select
    month,
    overlay_id,
    entity_id,
    facility_id,
    greatest(amount, -total_ecl) * if(total_ecl > 0, assessed_ecl / total_ecl, ead / nullif(total_ead, 0)) as amount
from scope
