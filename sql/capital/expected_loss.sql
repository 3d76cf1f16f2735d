-- One row per month and open facility. Basel: EL = PD × LGD × EAD; the risk weight is proportional to LGD.
-- materialized: view
select
    exposures.month,
    exposures.entity_id,
    exposures.facility_id,
    exposures.facility_type,
    asset_class,
    exposures.pd,
    exposures.pd_basis,
    exposures.long_run_grade,
    exposures.lgd,
    exposures.ead,
    exposures.pd * exposures.lgd * exposures.ead as expected_loss,
    maturity_years,
    $scaling_factor * exposures.lgd * unit_weights.unit_weight as risk_weight,
    risk_weight * exposures.ead as risk_weighted_assets,
    $capital_ratio::double as capital_ratio,
    capital_ratio * risk_weighted_assets as capital,
    case
        when exposures.pd is null then concat_ws(': ', 'the customer has no PD', exposures.reason)
        when exposures.ead is null then 'the amount outstanding is not known'
    end as reason
from exposures
left join unit_weights using (asset_class, floored_pd, maturity_years, turnover, multiplier)
