-- One row per ratio of one kind's model: for the 5% of firms that it counts against most, their EDFs ÷ those without.
with weakest as (
    select
        edf_ratios.ratio,
        edf.edf_1y,
        edf_ratios.effect_1y
    from edf_ratios
    inner join edf on edf_ratios.month = edf.month and edf_ratios.entity_id = edf.entity_id and edf.mode = 'fso'
    where edf_ratios.month = $month and coalesce(edf.kind, 'bank') = $kind
    qualify percent_rank() over (partition by edf_ratios.ratio order by edf_ratios.contribution_1y desc) <= 0.05
)

select
    ratio,
    sum(edf_1y) / nullif(sum(edf_1y - effect_1y), 0) as multiple
from weakest
group by ratio
