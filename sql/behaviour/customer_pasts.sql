select
    variants.customer,
    max(facility_pasts.last_update) as last_update,
    max(facility_pasts.last_period) as last_period,
    max(facility_pasts.last_active_month) as last_active_month
from facility_pasts
inner join variants on facility_pasts.facility = variants.variant
group by variants.customer
