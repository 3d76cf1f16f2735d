-- One row per firm with a warning sign in the month, the largest first. Unusual inputs are among the findings.
select edf.entity_id
from edf
semi join edf_flags
    on edf.month = edf_flags.month and edf.entity_id = edf_flags.entity_id and edf_flags.flag <> 'outside_training'
where edf.month = $month and edf.mode = 'fso'
order by edf.total_assets desc nulls last, edf.entity_id asc
