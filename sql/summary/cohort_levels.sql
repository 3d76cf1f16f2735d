-- One row per past cohort, method and distinct PD, with the defaults of the year after. A PD that is already a
-- probability of default needs no history.
select
    scores.month as cohort,
    scores.method,
    scores.pd,
    count(*) as entities,
    count(*) filter (next_defaults.months_to_default <= 12) as defaults
from scores
semi join cohort_months on scores.month = cohort_months.month
left join next_defaults
    on
        scores.month = next_defaults.month
        and scores.entity_id = next_defaults.entity_id
        and scores.rates_borrowers = next_defaults.rates_borrowers
where scores.pd is not null and scores.calibrated_pd is null and not scores.in_default
group by scores.month, scores.method, scores.pd
