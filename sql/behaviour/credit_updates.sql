-- An ENUM is quicker to store than text, and is read back as text.
select
    wanted_months.month,
    'facility'::enum('customer', 'facility') as level,
    facility_spells.entity_id,
    facility_spells.facility_id,
    facility_spells.facility_type,
    facility_spells.funded,
    facility_months.update_rank,
    facility_months.previous_rank,
    facility_months.days_late,
    facility_months.exposure as amount_outstanding,
    is_event(facility_months.previous_rank, facility_months.update_rank, wanted_months.event_rank) as is_credit_event
from facility_months
inner join wanted_months on facility_months.month_no = wanted_months.month_no
inner join facility_spells
    on
        facility_months.facility = facility_spells.facility
        and facility_months.month_no >= facility_spells.from_month
        and facility_months.month_no < facility_spells.until_month
where facility_months.update_rank is not null
union all
select
    wanted_months.month,
    'customer'::enum('customer', 'facility') as level,
    customers.entity_id,
    null as facility_id,
    null as facility_type,
    null as funded,
    customer_months.update_rank,
    customer_months.previous_rank,
    customer_months.days_late,
    customer_months.exposure as amount_outstanding,
    is_event(customer_months.previous_rank, customer_months.update_rank, wanted_months.event_rank) as is_credit_event
from customer_months
inner join wanted_months on customer_months.month_no = wanted_months.month_no
inner join customers on customer_months.customer = customers.customer
where customer_months.update_rank is not null
