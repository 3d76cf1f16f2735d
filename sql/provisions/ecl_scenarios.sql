-- One row per month and scenario, with the whole provision under it. Judgement adds the same in each.
-- empty without: scenario_losses
with cases as (
    select
        month,
        case_id,
        sum(exact(ead))::double as ead,
        sum(change(coalesce(model_ecl, 0), coalesce(ecl, 0))) as judgement
    from ecl
    group by month, case_id
)

select
    cases.month,
    losses.scenario,
    losses.weight,
    $correlation as correlation,
    sum(exact(losses.loss_rate * cases.ead)) as model_ecl,
    greatest(sum(exact(losses.loss_rate * cases.ead)) + sum(cases.judgement), 0) as ecl
from cases
inner join scenario_losses as losses using (case_id)
group by cases.month, losses.scenario, losses.weight
