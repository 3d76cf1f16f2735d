-- As `facility_pasts`, for every customer, also one without a past.
with pasts as (
    select
        variants.customer,
        max(facility_pasts.last_update) as last_update,
        max(facility_pasts.last_period) as last_period,
        max(facility_pasts.last_active_month) as last_active_month
    from facility_pasts
    inner join variants on facility_pasts.facility = variants.variant
    group by variants.customer
)

select
    customers.customer,
    customers.from_month,
    pasts.last_update,
    pasts.last_period,
    pasts.last_active_month
from customers
left join pasts on customers.customer = pasts.customer
