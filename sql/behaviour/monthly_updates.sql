-- Both levels' updates. `grid` is the facility_type under which an update is counted.
select
    facility_spells.grid,
    facility_months.facility,
    facility_spells.customer,
    facility_months.month_no,
    facility_months.update_rank,
    facility_months.previous_rank,
    facility_months.after_gap,
    facility_months.exposure
from facility_months
inner join facility_spells
    on
        facility_months.facility = facility_spells.facility
        and facility_months.month_no >= facility_spells.from_month
        and facility_months.month_no < facility_spells.until_month
where facility_months.update_rank is not null
union all
select
    'all' as grid,
    0 as facility,
    customer,
    month_no,
    update_rank,
    previous_rank,
    after_gap,
    exposure
from customer_months
where update_rank is not null
