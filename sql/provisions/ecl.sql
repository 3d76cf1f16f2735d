-- One row per open facility. IFRS 9, 5.5.17: the loss is weighted over the scenarios. In default it is LGD × EAD.
with weighted as (
    select
        case_id,
        least(sum(weight * pd_12m order by scenario), 1) as pd_12m,
        least(sum(weight * pd_lifetime order by scenario), 1) as pd_lifetime,
        sum(weight * loss_rate order by scenario) as loss_rate
    from case_losses
    group by case_id
)

select
    facilities.month,
    facilities.entity_id,
    facilities.facility_id,
    facilities.stage,
    facilities.stage_reason,
    facilities.ead,
    facilities.lgd,
    if(facilities.stage = 3, 1, weighted.pd_12m) as pd_12m,
    if(facilities.stage = 3, 1, weighted.pd_lifetime) as pd_lifetime,
    if(facilities.stage = 3, 1, weighted.loss_rate) * facilities.lgd * facilities.ead as ecl,
    case
        when facilities.pd is null then concat_ws(': ', 'the customer has no PD', facilities.reason)
        when facilities.ead is null then 'the amount outstanding is not known'
    end as reason,
    facilities.facility_type,
    facilities.pd,
    facilities.origination_pd,
    facilities.months_left,
    facilities.is_life_assumed,
    facilities.interest_rate
from facility_cases as facilities
left join weighted using (case_id)
