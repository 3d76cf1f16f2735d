-- One row per month and open facility, with all that its risk weight depends on.
-- Basel III (CRE31, CRE32) floors the PD in expected loss too, gives corporates a foundation LGD of 40% and financial
-- institutions 45%, and raises the correlation of large ones. A turnover of 50 million euros or more changes nothing.
-- materialized: view
with classed as (
    select
        facility_terms.* exclude (asset_class),  -- noqa: AM04,RF02
        obligor_pd.pd,
        case obligor_pd.method
            when 'default' then 'in_default' when 'override' then 'override' else obligor_pd.basis
        end as pd_basis,
        obligor_pd.reason,
        coalesce(facility_terms.asset_class, if(customers.is_retail, 'other_retail', 'corporate')) as asset_class,
        coalesce(customers.is_financial, not methods.rates_borrowers, false) as is_financial,
        customers.is_large_financial,
        customers.turnover,
        $rules = 'basel3' as is_basel3
    from facility_terms
    left join obligor_pd using (month, entity_id)
    left join customers using (entity_id)
    left join methods on obligor_pd.model_method = methods.method
),

floored as (
    select
        *,
        coalesce(
            $pd_floor::double,
            case when not is_basel3 then 0.0003 when asset_class = 'revolving_retail' then 0.001 else 0.0005 end
        ) as pd_floor
    from classed
)

select
    month,
    entity_id,
    facility_id,
    facility_type,
    asset_class,
    if(is_basel3 and pd < pd_floor, pd_floor, pd) as pd,
    if(pd < pd_floor, pd_floor, pd) as floored_pd,
    pd_basis,
    coalesce(lgd, if(is_basel3 and asset_class = 'corporate' and not is_financial, 0.40, 0.45)) as lgd,
    ead,
    coalesce(maturity_years, $maturity_years) as maturity_years,
    if(is_basel3 and is_financial, 50, least(turnover, 50)) as turnover,
    if(is_basel3 and is_large_financial, 1.25, 1)::double as multiplier,
    reason
from floored
