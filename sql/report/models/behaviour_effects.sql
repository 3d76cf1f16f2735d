-- One row per input of the behavioural model: where it is safest and riskiest, and how far apart those are.
select
    factor as input,
    arg_min(bucket, effect) as safest,
    arg_max(bucket, effect) as riskiest,
    exp(max(effect) - min(effect)) as odds_multiple
from default_effects
where month = $month and (bucket <> '(unknown)' or effect <> 0)
group by factor
having max(effect) - min(effect) > 0.005
order by odds_multiple desc, input asc
