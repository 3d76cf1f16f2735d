-- One row per month and open facility, with all that its loss is computed from. `lgd` is NULL where it follows the
-- collateral through time, and is otherwise the same in every month ahead.
-- materialized: view
with open_workouts as (
    select * from workouts
    where not is_closed
),

secured as (
    select
        loans.* exclude (balance, repayment_rate),  -- noqa: AM04, RF02
        loans.ead - loans.balance as ead_beyond_balance,
        if(loans.is_life_assumed, 0, loans.repayment_rate) as repayment_rate,
        secured_loans.collateral_value,
        secured_loans.collateral_index,
        if(loans.stage = 3, coalesce(open_workouts.months_in_default, 0), null) as months_in_default,
        nullif(least(coalesce(open_workouts.recovered_ahead, 0), loans.ead), 0) as recovered_ahead,
        coalesce(guarantees.guarantee_factor, 1) as guarantee_factor,
        if(guarantees.is_guarantor_unrated, 'the guarantor has no PD, and counts as safe', null) as note,
        foreign_rates.rate as exchange_rate
    from staged_loans as loans
    left join secured_loans using (month, entity_id, facility_id)
    left join open_workouts using (month, entity_id, facility_id)
    left join guarantees using (month, entity_id, facility_id)
    left join foreign_rates using (month, entity_id, facility_id)
)

select
    secured.* exclude (given_lgd, is_restructured, cause, days_past_due, is_overridden),  -- noqa: AM04, RF02
    coalesce(secured.given_lgd, if(secured.collateral_value is null, lgd_models.unsecured_lgd, null)) as lgd,
    if(secured.given_lgd is null, lgd_models.basis, 'facility') as lgd_basis,
    if(secured.stage = 1 and not $cecl, least(secured.months_left, 12), secured.months_left) as months_covered
from secured
left join lgd_models
    on
        secured.month = lgd_models.month
        and secured.type_key = lgd_models.facility_type
        and least(coalesce(secured.months_in_default, 0), 60) = lgd_models.months_in_default
