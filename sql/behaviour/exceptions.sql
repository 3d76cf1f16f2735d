-- The facilities that the plain rules do not serve throughout: in some months non-funded, or closed by a write-off.
with write_offs as (
    select
        facility,
        min(month_no) as closed_month
    from statuses
    where circumstance = 3 and $close_on_write_off
    group by facility
)

select
    facility_spells.facility,
    facility_spells.from_month,
    facility_spells.until_month,
    facility_spells.funded,
    write_offs.closed_month
from facility_spells
left join write_offs on facility_spells.facility = write_offs.facility
where write_offs.closed_month is not null or ($has_non_funded_rules and not facility_spells.funded)
