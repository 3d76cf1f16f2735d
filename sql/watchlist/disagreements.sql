-- One row per month and entity that one method ranks far riskier among its peers than another does.
with compared as (
    select
        month,
        entity_id,
        max({ 'percentile': percentile, 'method': method, 'pd': pd, 'calibrated': calibrated_pd, 'grade': grade })
            as worst,
        min({ 'percentile': percentile, 'method': method }) as best
    from candidates
    where (select count(*) filter (list_contains($running_methods, methods.method)) > 1 from methods)
    group by month, entity_id
    having max(percentile) - min(percentile) >= $disagreement
)

select
    month,
    entity_id,
    worst['method'] as method,
    worst['pd'] as pd,
    worst['calibrated'] as calibrated_pd,
    worst['grade'] as grade,
    worst['percentile'] as percentile,
    best['method'] as other_method,
    best['percentile'] as other_percentile
from compared
