-- Entities with the same PD share everything that follows, and under behaviour that is a whole score band.
select
    scores.month,
    scores.method,
    scores.pd,
    scores.is_probability,
    count(*) as entities,
    count(*) filter (defaulted(outcomes.cohorts, scores.month)) as defaults
from scores
left join outcomes
    on
        scores.entity_id = outcomes.entity_id
        and year(scores.month) = outcomes.cohort_year
        and (scores.method = 'behaviour') = outcomes.is_behaviour
where scores.pd is not null and not scores.in_default
group by scores.month, scores.method, scores.pd, scores.is_probability
