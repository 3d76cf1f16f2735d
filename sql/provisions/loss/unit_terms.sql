-- One row per facility in the months in hand and the month before: the terms that give its loss per unit of exposure.
-- A month that an earlier release closed lacks most of them, and is read as a plain loan with that PD and LGD.
-- materialized: view
with stored as (
    select * replace (if(collateral_value is null or lgd_basis = 'facility', lgd, null) as lgd)
    from earlier.ecl
    where month = $first_month - interval 1 month
),

loans as (
    select * from loan_terms
    union all by name
    select * from stored
)

select
    month,
    entity_id,
    facility_id,
    loan_no,
    ead,
    pd_method,
    if(lgd is null, collateral_value, null) as collateral_value,
    exchange_rate,
    -- What is needed to score the loan by last month's model.
    if(is_modelled, profile_id, null) as modelled_profile,
    if(pd_method is null, null, last_model_pd) as rated_by_last_model,
    {
        'stage': stage,
        'curve': if(stage = 3, 'constant', coalesce(curve, 'constant')),
        'base_pd': if(stage = 3, 1, coalesce(base_pd, pd)),
        'repayment_rate': if(stage = 3, 0, coalesce(repayment_rate, 0)),
        'months_left': months_left,
        'interest_rate': interest_rate,
        'amortises': coalesce(amortises, false),
        'lgd': lgd,
        'facility_type': if(lgd is null, coalesce(folded(facility_type), ''), null),
        'cover': if(lgd is null, collateral_value / greatest(ead, 1e-9), null),
        'collateral_index': if(lgd is null, collateral_index, null),
        'months_in_default': if(lgd is null, months_in_default, null),
        'loss_share': coalesce(guarantee_factor, 1) * (1 - coalesce(recovered_ahead / ead, 0))
    } as terms
from loans
