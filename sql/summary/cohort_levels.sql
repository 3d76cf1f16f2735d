-- One row per past cohort, method and distinct PD, with the defaults of the year after. A method that gives its own
-- probability of default needs no history.
select
    month as cohort,
    scores.method,
    scores.pd,
    count(*) as entities,
    count(*) filter (next_defaults.months_to_default <= 12) as defaults
from scores
semi join cohort_months using (month)
left join next_defaults using (month, entity_id)
where scores.pd is not null and scores.calibrated_pd is null and scores.at_risk
group by month, scores.method, scores.pd
