-- One row per facility open at the month's end, with its stage and its remaining life. IFRS 9, 5.5.3 to 5.5.11.
-- A late facility lives at least until it could default, and one that is open after its maturity for another year.
with lives as (
    select
        listed.entry['key']::varchar as facility_type,
        listed.entry['value']::integer as life_months
    from unnest($life_months_by_type) as listed (entry)
),

facts as (
    select
        facilities.*,  -- noqa: AM04
        obligors.pd,
        obligors.in_default,
        obligors.method,
        obligors.curve,
        obligors.reason,
        coalesce(opening.origination_pd, if(obligors.in_default, null, obligors.pd)) as origination_pd,
        coalesce(date_diff('month', $month, facilities.maturity_date), lives.life_months, $life_months) as to_maturity,
        if(facilities.days_past_due > 0, ceil((91 - facilities.days_past_due) / 30), 1)::integer as to_default
    from facility_terms as facilities
    left join obligor_pd as obligors on facilities.entity_id = obligors.entity_id and obligors.month = $month
    left join previous.ecl as opening
        on facilities.entity_id = opening.entity_id and facilities.facility_id = opening.facility_id
    left join lives on facilities.facility_type = lives.facility_type
    where facilities.month = $month
),

ruled as (
    select
        *,
        case
            when in_default then 'in default'
            when days_past_due > $stage_2_days then 'over ' || $stage_2_days || ' days past due'
            when restructured_date > last_day($month - to_months($restructured_months)) then 'restructured'
            when round(pd - $pd_multiple * origination_pd, 12) >= 0 and round(pd - origination_pd - $pd_rise, 12) >= 0
                then 'PD has risen since the facility opened'
        end as rule
    from facts
)

select
    month,
    entity_id,
    facility_id,
    facility_type,
    case when in_default then 3 when rule is not null then 2 else 1 end as stage,
    coalesce(rule, 'no significant rise in risk') as stage_reason,
    ead,
    coalesce(lgd, 0.45) as lgd,
    pd,
    origination_pd,
    reason,
    -- An override has no term structure, and so a constant hazard.
    coalesce(method, '') as method,
    coalesce(curve, '') as curve,
    if(to_maturity < 1, 12, least(greatest(to_maturity, to_default), 600))::integer as months_left,
    if(rule is null and not $cecl, least(months_left, 12), months_left) as horizon_months,
    maturity_date is null as is_life_assumed,
    coalesce(interest_rate, 0) as interest_rate,
    coalesce(list_contains($amortising_types::varchar[], facility_type) and to_maturity >= 1, false) as amortises
from ruled
