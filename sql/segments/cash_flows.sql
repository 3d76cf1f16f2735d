-- One row per statement, with its net cash flow. Sums are rounded to 13 digits of the largest flow, so that
-- 0.1 + 0.2 - 0.3 is 0 and equal amounts tie.
with sized as (
    select
        *,
        13 - ceil(log10(greatest(
            abs(operating_cash_flow), abs(investing_cash_flow), abs(financing_cash_flow), 1e-9
        )))::integer as kept_digits
    from statement_governance
),

summed as (
    select
        statement_id,
        entity_id,
        statement_date,
        known_date,
        superseded_date,
        period_months,
        operating_cash_flow,
        investing_cash_flow,
        financing_cash_flow,
        total_assets,
        analyst_view,
        kept_digits,
        round(operating_cash_flow + investing_cash_flow + financing_cash_flow, kept_digits) + 0 as net_cash_flow,
        round(operating_cash_flow - investing_cash_flow - financing_cash_flow, kept_digits) > 0 as is_solvent
    from sized
)

select
    *,
    round(net_cash_flow * 12 / period_months, kept_digits) as annual_net_cash_flow
from summed
