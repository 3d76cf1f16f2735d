-- The other columns of `credit_updates`. Most facilities have one spell, which has their number.
with updates as (
    select
        coalesce(later_spells.spell, facility_months.facility) as key_no,
        facility_months.month_no,
        facility_months.update_rank,
        facility_months.previous_rank,
        facility_months.days_late,
        facility_months.exposure
    from facility_months
    left join later_spells
        on
            facility_months.facility = later_spells.facility
            and facility_months.month_no >= later_spells.from_month
            and facility_months.month_no < later_spells.until_month
    union all
    select
        -customer as key_no,
        month_no,
        update_rank,
        previous_rank,
        days_late,
        exposure
    from customer_months
)

select
    wanted_months.month,
    updates.key_no,
    updates.update_rank,
    updates.previous_rank,
    updates.days_late,
    updates.exposure as amount_outstanding,
    is_event(updates.previous_rank, updates.update_rank, wanted_months.event_rank) as is_credit_event
from updates
inner join wanted_months on updates.month_no = wanted_months.month_no
where updates.update_rank is not null
