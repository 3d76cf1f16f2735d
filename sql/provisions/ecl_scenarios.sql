-- One row per scenario, with the whole provision under it. Decimals add up to the same in any order.
with scenarios as (
    select
        listed.entry['key']::varchar as scenario,
        listed.entry['value']['weight']::double as weight
    from unnest($scenarios) as listed (entry)
)

select
    facilities.month,
    scenario,
    scenarios.weight,
    sum((if(facilities.stage = 3, 1, case_losses.loss_rate) * facilities.lgd * facilities.ead)::decimal(38, 10)) as ecl
from facility_cases as facilities
cross join scenarios
left join case_losses using (case_id, scenario)
group by facilities.month, scenario, scenarios.weight
