-- One row per month and open facility, with the model's provision. IFRS 9, 5.5.17: the mean over the scenarios.
-- materialized: view
select
    loan_terms.* exclude (lgd),  -- noqa: AM04, RF02
    case_id,
    coalesce(loan_terms.lgd, case_losses.lgd) as lgd,
    case_losses.pd_12m,
    case_losses.pd_lifetime,
    case_losses.loss_rate,
    case_losses.loss_rate_12m,
    case_losses.loss_rate * loan_terms.ead as model_ecl,
    case_losses.loss_rate_12m * loan_terms.ead as ecl_12m,
    if(
        loan_terms.lgd_basis = 'facility' or (loan_terms.lgd_basis = 'assumption' and loan_terms.lgd is not null), null,
        case_losses.downturn_lgd
    ) as downturn_lgd
from loan_terms
inner join loan_cases using (month, loan_no)
inner join case_losses using (case_id)
