-- One row per model in force: each method that rates anyone in the month, and for the EDF each kind of firm.
with book as (
    select
        entity_id,
        sum(ead) as exposure
    from ecl
    where month = $month
    group by entity_id
)

select
    pd_summary.method,
    if(pd_summary.method = 'edf', coalesce(edf.kind, 'bank'), null) as kind,
    count(*) as rated,
    avg(pd_summary.calibrated_pd) as mean_pd,
    count(*) filter (obligor_pd.model_method = pd_summary.method) as decided,
    sum(book.exposure) filter (obligor_pd.model_method = pd_summary.method) as exposure
from pd_summary
left join edf on pd_summary.month = edf.month and pd_summary.entity_id = edf.entity_id and edf.mode = 'fso'
left join obligor_pd on pd_summary.month = obligor_pd.month and pd_summary.entity_id = obligor_pd.entity_id
left join book on pd_summary.entity_id = book.entity_id
where
    pd_summary.month = $month and coalesce(pd_summary.at_risk, not pd_summary.in_default)
    and coalesce(pd_summary.calibrated_pd, pd_summary.pd) is not null
group by all
order by exposure desc nulls last, decided desc, pd_summary.method asc, kind asc
