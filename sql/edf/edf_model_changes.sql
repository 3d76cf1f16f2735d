-- One row per month and kind of firm whose model is not last month's, with what that alone did to the grades.
select
    fso.month,
    fso.kind,
    fso.model_id,
    previous_model.model_id as previous_model_id,
    (edf_models.fitted_as_of is distinct from previous_model.fitted_as_of) as is_refit,
    count(*) as firms,
    count(*) filter (where fso.edf_1y <= previous_grades.lower_pd) as upgraded,
    count(*) filter (where fso.edf_1y > previous_grades.upper_pd) as downgraded,
    -- The sums are decimal, so that their order cannot matter.
    sum(fso.previous_model_edf_1y::decimal(18, 14))::double / count(*) as previous_mean_edf,
    sum(fso.edf_1y::decimal(18, 14))::double / count(*) as mean_edf
from fso_edfs as fso
inner join edf_models on fso.month = edf_models.month and fso.kind = edf_models.kind and edf_models.horizon_years = 1
inner join compared_models as previous_model
    on
        fso.month = previous_model.month and fso.kind = previous_model.kind
        and previous_model.horizon_years = 1 and previous_model.role = 'previous'
inner join master_scale as previous_grades
    on fso.previous_model_edf_1y > previous_grades.lower_pd and fso.previous_model_edf_1y <= previous_grades.upper_pd
where fso.edf_1y is not null
group by
    fso.month, fso.kind, fso.model_id, previous_model.model_id, edf_models.fitted_as_of, previous_model.fitted_as_of
