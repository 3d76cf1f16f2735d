-- One row per version of a statement, with each kind's ratios as columns named 'bank:...' and 'company:...'.
-- Paper: 3, table 2.
select
    statement_id,
    entity_id,
    statement_date,
    known_date,
    superseded_date,
    latest_from,
    latest_until,
    total_assets,
    columns('^(bank|company):'),
    edf_bank_benchmark as bank_benchmark,
    edf_company_benchmark as company_benchmark,
    edf_bank_ratios as bank_ratios,
    edf_company_ratios as company_ratios,
    coalesce(market_value > 0, false) as is_listed,
    coalesce(total_liabilities, total_assets - equity) as liabilities,
    -- For the flags and the credit cycle. An insured share of 0 means that it is not reported.
    coalesce(uninsured_deposits, (1 - nullif(insured_deposit_share, 0)) * deposits, 0)
    + coalesce(brokered_deposits, 0) as runnable_deposits,
    unrealised_losses,
    equity,
    edf_bank_asset_growth as growth,
    period_months,
    net_income < 0 as has_loss,
    if(gross_loans > 0, non_performing_loans / gross_loans, null) as bad_loan_share
from statement_ratios
