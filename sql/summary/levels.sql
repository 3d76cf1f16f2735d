-- Entities with the same PD share everything that follows, and under behaviour that is a whole score band.
select
    scores.month,
    scores.method,
    scores.pd,
    scores.is_probability,
    count(*) as entities,
    count(*) filter (outcomes.months_to_default <= 12) as defaults
from scores
left join outcomes
    on scores.entity_id = outcomes.entity_id and scores.month = outcomes.month and scores.method = outcomes.method
where scores.pd is not null and not scores.in_default
group by scores.month, scores.method, scores.pd, scores.is_probability
