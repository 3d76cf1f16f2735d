-- One row per month among $months, bank and cash flow.
with flows as (
    select
        month,
        entity_id,
        operating_cash_flow,
        investing_cash_flow,
        financing_cash_flow,
        annual_net_cash_flow
    from segment_ranks
    where list_contains($months, month)
)

select
    *,
    null::varchar as category
from flows
unpivot (value for input in (operating_cash_flow, investing_cash_flow, financing_cash_flow, annual_net_cash_flow))
