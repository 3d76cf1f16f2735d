-- One row per version of a statement, with the ratios as columns named 'edf:...'. Paper: 3, table 2.
-- With ratios of the user's own, any of them makes it a bank's. The default ratios can be had for any company, so the
-- entity must also look like a bank: by its kind, by what only banks report, or as nothing says that it is not one.
select
    statement_id,
    entity_id,
    statement_date,
    known_date,
    superseded_date,
    latest_from,
    latest_until,
    total_assets,
    columns('^edf:'),
    edf_benchmark as benchmark_value,
    edf_known_ratios as known_ratios,
    coalesce(total_liabilities, total_assets - equity) as liabilities,
    -- For the flags and the credit cycle. An insured share of 0 means that it is not reported.
    coalesce(uninsured_deposits, (1 - nullif(insured_deposit_share, 0)) * deposits, 0)
    + coalesce(brokered_deposits, 0) as runnable_deposits,
    unrealised_losses,
    equity,
    edf_asset_growth as growth,
    period_months,
    net_income < 0 as has_loss,
    if(gross_loans > 0, non_performing_loans / gross_loans, null) as bad_loan_share,
    case
        when $has_own_ratios then edf_known_ratios > 0
        when edf_known_ratios = 0 and equity is null then false
        when deposits > 0 or gross_loans > 0 then true
        when kind is null then sector is null and category is null
        else regexp_matches(kind, 'bank', 'i') and not regexp_matches(kind, 'non.?bank', 'i')
    end as is_of_a_bank
from statement_ratios
