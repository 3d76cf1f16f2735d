-- One row per case. The columns that begin with `before_` are those of a month ago.
with distinct_cases as (
    select distinct on (case_id) * exclude (entity_id, facility_id) from loan_cases
)

select
    month,
    case_id,
    now.*,  -- noqa: AM04, RF01
    before.stage as before_stage,
    before.curve as before_curve,
    before.base_pd as before_base_pd,
    before.repayment_rate as before_repayment_rate,
    before.months_left as before_months_left,
    before.interest_rate as before_interest_rate,
    before.amortises as before_amortises,
    before.lgd as before_lgd,
    before.facility_type as before_facility_type,
    before.cover as before_cover,
    before.collateral_index as before_collateral_index,
    before.months_in_default as before_months_in_default,
    before.loss_share as before_loss_share,
    balance_cover,
    coalesce(is_new_method, false) as is_new_method,
    coalesce(last_model.profile_id, 0) as profile_id,
    last_model.pd as last_model_pd
from distinct_cases
