-- One row per past cohort, method and distinct PD that needs calibrating, with the defaults of the year after.
select
    cohort_months.cohort,
    scores.method,
    scores.pd,
    count(*) as entities,
    count(next_defaults.entity_id) as defaults
from scores
inner join cohort_months on scores.month = cohort_months.cohort
left join next_defaults using (month, entity_id)
where scores.pd is not null and scores.calibrated_pd is null and scores.at_risk
group by all
