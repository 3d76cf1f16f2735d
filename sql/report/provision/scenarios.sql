-- One row per scenario, the mildest first.
select
    scenario,
    weight,
    model_ecl,
    ecl
from ecl_scenarios
where month = $month
order by ecl, scenario
