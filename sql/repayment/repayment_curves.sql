-- One row per month, portfolio and month after the due date. The paper's formulas 19 to 21.
-- The solution of p' = α b and z' = β b from b(0) = 1, where α + β = P / B and β / (α + β) = Z / P. With nothing
-- delayed, all is decided at once.
with waiting as (
    select
        e_mu.month,
        e_mu.portfolio_id,
        e_mu.scheduled,
        horizons.months_after_due,
        e_mu.written_off / e_mu.scheduled as lost_share,
        case
            when horizons.months_after_due = 0 then 1
            when e_mu.delayed = 0 then 0
            else exp(-horizons.months_after_due * e_mu.scheduled / e_mu.delayed)
        end as delayed_share
    from e_mu
    cross join generate_series(0, $curve_months::integer) as horizons (months_after_due)
    where e_mu.scheduled > 0 and e_mu.written_off <= e_mu.scheduled
),

shares as (
    select
        *,
        (1 - lost_share) * (1 - delayed_share) as repaid_share
    from waiting
)

select
    month,
    portfolio_id,
    months_after_due,
    repaid_share,
    delayed_share,
    lost_share * (1 - delayed_share) as written_off_share,
    scheduled * repaid_share as expected_repayment,
    scheduled * scheduled * repaid_share * (1 - repaid_share) as repayment_variance
from shares
