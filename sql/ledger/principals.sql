-- One row per facility with later instalments: what they are worth. Interest that has not fallen due is not owed,
-- so they are discounted to the latest due date. Where the files lack them, the amount lent is rolled forward instead.
-- empty without: known_instalments, schedule_shapes
with shapes as (
    select
        schedule_shapes.*,  -- noqa: AM04
        implied_rates.growth
    from schedule_shapes
    left join implied_rates using (loan_no)
    inner join extracts on extracts.month = $month
    where coalesce(schedule_shapes.extract_month = extracts.extract_month, true)
),

loans as (
    select
        entity_id,
        facility_id,
        shapes.extract_month,
        shapes.amount,
        shapes.start_date,
        states.terms.maturity_date,
        coalesce(states.last_due_date, states.start_date) as last_due_date,
        coalesce(shapes.has_head and not shapes.has_tail and states.restructured_date is null, false) as is_rolled,
        coalesce(
            if(shapes.has_head and shapes.has_tail and states.restructured_date is null, shapes.growth, null),
            ln(1 + states.terms.interest_rate) / 12,
            if(shapes.has_tail, shapes.growth, 0)
        ) as growth
    from facility_states as states
    left join shapes using (entity_id, facility_id)
    where states.balance_before_write_off is null and (states.news.has_coming or shapes.amount is not null)
),

paid_ahead as (
    select * from instalments
    where not is_due
),

discounted as (
    select
        entity_id,
        facility_id,
        exp(-loans.growth * greatest(months_between(loans.last_due_date, due_date), 0)) as discount,
        coming.amount_due,
        least(coalesce(paid_ahead.amount_paid, 0), coming.amount_due) as amount_paid
    from loans
    inner join coming_instalments as coming using (entity_id, facility_id)
    left join paid_ahead using (entity_id, facility_id, due_date)
    where not loans.is_rolled
),

rolled as (
    select
        loans.entity_id,
        loans.facility_id,
        loans.amount,
        loans.maturity_date,
        exp(loans.growth * greatest(months_between(loans.start_date, loans.last_due_date), 0)) * (
            loans.amount - coalesce(sum(schedules.amount_due * exp(-loans.growth * schedules.months)), 0)
        ) as principal
    from loans
    left join loan_schedules as schedules
        on
            loans.entity_id = schedules.entity_id
            and loans.facility_id = schedules.facility_id
            and loans.extract_month is not distinct from schedules.extract_month
            and loans.last_due_date >= schedules.due_date
    where loans.is_rolled
    group by
        loans.entity_id, loans.facility_id, loans.amount, loans.maturity_date, loans.growth, loans.start_date,
        loans.last_due_date
),

spare as (
    select
        entity_id,
        facility_id,
        amount_paid as amount
    from paid_ahead
    union all by name
    select * from unspent_receipts
),

ahead as (
    select
        entity_id,
        facility_id,
        sum(amount) as amount
    from spare
    group by entity_id, facility_id
)

-- A borrower that has paid the principal ahead, to a thousandth, has repaid the loan and owes no later interest.
select
    entity_id,
    facility_id,
    min(discount) < 1 and sum(amount_paid) >= 0.999 * sum(amount_due * discount) as is_prepaid,
    if(is_prepaid, 0, round(sum((amount_due - amount_paid) * discount), 6)) as principal
from discounted
group by entity_id, facility_id
union all
select
    entity_id,
    facility_id,
    coalesce(ahead.amount >= 0.999 * rolled.principal and rolled.principal > 0, false) as is_prepaid,
    case
        when is_prepaid or rolled.principal < 0.01 * rolled.amount and rolled.maturity_date <= $month_end then 0
        else greatest(round(rolled.principal - coalesce(ahead.amount, 0), 6), 0)
    end as principal
from rolled
left join ahead using (entity_id, facility_id)
