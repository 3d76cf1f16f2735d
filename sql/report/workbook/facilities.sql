-- One row per open facility, with its provision beside that of the month before, if that month is published.
with earlier as (
    select * from ecl
    where month = $month - interval 1 month
)

select
    entity_id,
    facility_id,
    facility_status.facility_type,
    facility_status.days_past_due,
    facility_status.balance,
    ecl.stage,
    ecl.stage_reason,
    ecl.ead,
    ecl.lgd,
    ecl.pd_12m,
    ecl.pd_lifetime,
    ecl.months_left,
    ecl.interest_rate,
    ecl.ecl,
    ecl.model_ecl,
    ecl.ecl_12m,
    ecl.pd,
    ecl.reference_pd,
    ecl.collateral_value,
    ecl.guarantee_factor,
    earlier.stage as previous_stage,
    earlier.ecl as previous_ecl,
    ecl.reason
from facility_status
left join ecl using (month, entity_id, facility_id)
left join earlier using (entity_id, facility_id)
where facility_status.month = $month
order by entity_id, facility_id
