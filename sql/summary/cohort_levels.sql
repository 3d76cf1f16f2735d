-- One row per past cohort, method and distinct PD that needs calibrating, with the defaults of the year after.
select
    calibration_cohorts.cohort,
    scores.method,
    scores.pd,
    count(*) as entities,
    count(next_defaults.entity_id) as defaults
from entity_pds as scores
inner join calibration_cohorts on scores.month = calibration_cohorts.cohort
left join next_defaults using (month, entity_id)
where scores.pd is not null and scores.calibrated_pd is null and scores.at_risk
group by all
