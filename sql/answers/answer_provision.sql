-- One row per published month that has a provision stage: the whole book's provision, in total and by stage.
with months as (
    select
        month,
        max(status) as month_status
    from audit.months
    group by month
    having bool_or(stage = 'provisions')
),

totals as (
    select
        months.month,
        months.month_status,
        -- An empty book needs no provision. That of a book in which no loan has one is unknown.
        case when count(losses.facility_id) = 0 then 0 else sum(losses.ecl) end as ecl,
        sum(losses.model_ecl) as model_ecl,
        sum(losses.ecl_12m) as ecl_12m,
        sum(losses.ead) as ead,
        sum(losses.ecl) / nullif(sum(losses.ead) filter (losses.ecl is not null), 0) as coverage,
        count(losses.facility_id) as loans,
        count(losses.facility_id) - count(losses.ecl) as loans_without_ecl,
        sum(case when losses.stage = 1 then losses.ecl else 0 end) as stage_1_ecl,
        sum(case when losses.stage = 2 then losses.ecl else 0 end) as stage_2_ecl,
        sum(case when losses.stage = 3 then losses.ecl else 0 end) as stage_3_ecl,
        sum(case when losses.stage = 1 then losses.ead else 0 end) as stage_1_ead,
        sum(case when losses.stage = 2 then losses.ead else 0 end) as stage_2_ead,
        sum(case when losses.stage = 3 then losses.ead else 0 end) as stage_3_ead,
        count(*) filter (losses.stage = 1) as stage_1_loans,
        count(*) filter (losses.stage = 2) as stage_2_loans,
        count(*) filter (losses.stage = 3) as stage_3_loans
    from months
    left join main.ecl as losses on months.month = losses.month
    group by months.month, months.month_status
)

select
    totals.month,
    totals.ecl,
    totals.ecl - earlier.ecl as ecl_change,
    totals.model_ecl,
    totals.ecl_12m,
    totals.ead,
    totals.coverage,
    totals.loans,
    totals.loans_without_ecl,
    totals.stage_1_ecl,
    totals.stage_2_ecl,
    totals.stage_3_ecl,
    totals.stage_1_ead,
    totals.stage_2_ead,
    totals.stage_3_ead,
    totals.stage_1_loans,
    totals.stage_2_loans,
    totals.stage_3_loans,
    totals.month_status
from totals
left join totals as earlier on totals.month = (earlier.month + interval '1 month')::date
order by totals.month
