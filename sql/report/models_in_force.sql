-- One row per fitted model that gives the month's PDs.
select
    'behaviour' as method,
    'borrowers' as scope,
    model_id as model
from behaviour_models
where month = $month and model_id is not null
union all
select
    'edf' as method,
    if(kind = 'company', 'companies', 'banks') as scope,
    model_id as model
from edf_models
where month = $month and horizon_years = 1 and model_id is not null
union all
select
    'pca' as method,
    category as scope,
    'the first component of ' || string_agg(indicator, ', ' order by indicator) as model
from pca_formulas
where month = $month
group by category
union all
select
    'segments' as method,
    'banks' as scope,
    'the classes and ranks of its paper' as model
from segment_classes
where month = $month
having count(*) > 0
order by method, scope
