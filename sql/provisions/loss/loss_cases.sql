-- One row per case. The columns that begin with `before_` are those of a month ago.
-- noqa: disable=RF03
with distinct_cases as (
    select distinct * exclude (loan_no) from loan_cases
),

distinct_terms as (
    select
        hash(terms) as terms_id,
        any_value(terms) as terms
    from unit_terms
    group by terms_id
),

paired as (
    select
        distinct_cases.*,  -- noqa: AM04
        today.terms as now,
        a_month_ago.terms as before
    from distinct_cases
    inner join distinct_terms as today using (terms_id)
    left join distinct_terms as a_month_ago on distinct_cases.before_id = a_month_ago.terms_id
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
    is_new_method,
    profile_id,
    last_model_pd
from paired
