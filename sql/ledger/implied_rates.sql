-- One row per loan and snapshot whose schedule covers the amount lent, with the rate at which it is worth that amount.
-- `growth` is ln(1 + the monthly rate). Newton's method on the logarithm of the present value finds it in a few rounds.
-- empty without: schedule_shapes
with recursive flows as materialized (
    select
        shapes.loan_no,
        shapes.amount,
        schedules.months,
        schedules.amount_due
    from schedule_shapes as shapes
    inner join loan_schedules as schedules
        on
            shapes.entity_id = schedules.entity_id
            and shapes.facility_id = schedules.facility_id
            and shapes.extract_month is not distinct from schedules.extract_month
    where shapes.covers_amount and schedules.is_original
),

rounds as (
    select distinct
        loan_no,
        0 as round_no,
        0::double as growth
    from flows
    union all
    select
        loan_no,
        rounds.round_no + 1 as round_no,
        least(greatest(rounds.growth + coalesce(
            ln(sum(flows.amount_due * exp(-rounds.growth * flows.months)) / flows.amount)
            * sum(flows.amount_due * exp(-rounds.growth * flows.months))
            / nullif(sum(flows.months * flows.amount_due * exp(-rounds.growth * flows.months)), 0),
            0
        ), 0), 20) as growth
    from rounds
    inner join flows using (loan_no)
    where rounds.round_no < 8
    group by loan_no, rounds.round_no, rounds.growth, flows.amount
)

select
    loan_no,
    round(growth, 12) as growth
from rounds
where round_no = 8
