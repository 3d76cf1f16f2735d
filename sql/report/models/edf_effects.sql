-- One row per ratio of one kind's model: how many times it multiplies the EDF of the firm at the 95th percentile of that.
select
    edf_ratios.ratio,
    quantile_cont(edf.edf_1y / nullif(edf.edf_1y - edf_ratios.effect_1y, 0), 0.95) as multiple
from edf_ratios
inner join edf on edf_ratios.month = edf.month and edf_ratios.entity_id = edf.entity_id and edf.mode = 'fso'
where edf_ratios.month = $month and coalesce(edf.kind, 'bank') = $kind
group by edf_ratios.ratio
