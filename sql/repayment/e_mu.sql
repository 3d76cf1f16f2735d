-- One row per month and portfolio: the paper's formula 26, from the first source that it has in the month.
-- In a steady state B = P / (α + β) and Z = β × B, which gives the two rates.
with offered as (
    select * from reported_balances
    union all by name
    select * from ledger_balances
),

chosen as (
    select
        *,
        case
            when scheduled > 0 then greatest(scheduled - written_off, 0) / (scheduled + $r::double * delayed)
        end as e_mu,
        scheduled > 0 and delayed > 0 and written_off <= scheduled as has_rates
    from offered
    qualify row_number() over (
        partition by month, portfolio_id order by list_position(['portfolio_balances', 'payments', 'loan_book'], source)
    ) = 1
)

select
    month,
    portfolio_id,
    scheduled,
    delayed,
    written_off,
    e_mu,
    case
        when round(e_mu, 12) >= $acceptable_from::double then 'acceptable'
        when round(e_mu, 12) <= $critical_up_to::double then 'critical'
        when e_mu is not null then 'moderate'
    end as risk_level,
    scheduled * e_mu as expected_repayment,
    scheduled * (1 - e_mu) as expected_loss,
    case when e_mu is null then 'nothing was scheduled' end as reason,
    case
        when e_mu is null then null
        when written_off > scheduled then 'more was written off than scheduled, so E_μ is held at 0'
        when source = 'loan_book'
            then 'the loan book counts sound loans as delayed, so E_μ cannot exceed ' || round(1 / (1 + $r::double), 3)
    end as warning,
    source,
    as_of_date,
    months_averaged,
    $r::double as r,
    delayed / nullif(scheduled, 0) as shortfall,
    case when has_rates then (scheduled - written_off) / delayed end as recovery_rate,
    case when has_rates then written_off / delayed end as write_off_rate
from chosen
