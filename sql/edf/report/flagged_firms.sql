-- One row per firm with a flag in the month, the largest first.
select
    edf.entity_id,
    bool_or(edf_flags.flag <> 'outside_training') as has_warning_sign,
    bool_or(edf_flags.flag = 'outside_training') as is_novel
from edf
inner join edf_flags on edf.month = edf_flags.month and edf.entity_id = edf_flags.entity_id
where edf.month = $month and edf.mode = 'fso'
group by edf.entity_id, edf.total_assets
order by edf.total_assets desc nulls last, edf.entity_id asc
