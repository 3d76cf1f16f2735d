-- One row per month and facility.
-- materialized: view
select
    exposures.month,
    exposures.entity_id,
    exposures.facility_id,
    exposures.facility_type,
    exposures.asset_class,
    exposures.pd,
    exposures.pd_basis,
    exposures.lgd,
    exposures.ead,
    exposures.pd * exposures.lgd * exposures.ead as expected_loss,
    exposures.maturity_years,
    risk_weights.risk_weight,
    risk_weights.risk_weight * exposures.ead as risk_weighted_assets,
    $capital_ratio * risk_weights.risk_weight * exposures.ead as capital,
    case
        when exposures.pd is null then coalesce(exposures.reason, 'the customer has no PD')
        when exposures.ead is null then 'the amount outstanding is not known'
    end as reason
from exposures
left join risk_weights
    on
        exposures.asset_class = risk_weights.asset_class
        and exposures.pd = risk_weights.pd
        and exposures.lgd = risk_weights.lgd
        and exposures.maturity_years = risk_weights.maturity_years
        and exposures.turnover = risk_weights.turnover
