-- One row per grade with its gross amount in each stage; then their total, the provision, and what is left.
with amounts as (
    select
        unnest([  -- noqa: AL03
            { 'place': coalesce(position, 1000), 'grade': coalesce(grade, 'no PD'), 'amount': gross_amount },
            { 'place': 1001, 'grade': 'Gross amount', 'amount': gross_amount },
            { 'place': 1002, 'grade': 'Provision', 'amount': -ecl },
            { 'place': 1003, 'grade': 'Net amount', 'amount': gross_amount - coalesce(ecl, 0) }
        ], recursive := true),
        stage
    from ecl_by_grade
    where month = $month
)

select
    grade,
    coalesce(sum(amount) filter (stage = 1), 0) as stage_1,
    coalesce(sum(amount) filter (stage = 2), 0) as stage_2,
    coalesce(sum(amount) filter (stage = 3), 0) as stage_3,
    coalesce(sum(amount), 0) as total
from amounts
group by place, grade
order by place, grade
