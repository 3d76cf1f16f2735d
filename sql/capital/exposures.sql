-- One row per month and open facility, with all that its risk weight depends on.
-- Basel III (CRE31, CRE32) floors the PD in expected loss too, gives corporates a foundation LGD of 40% and financial
-- institutions 45%, and raises the correlation of large ones. A turnover of 50 million euros or more changes nothing.
with types as (
    select distinct on (type_key)
        folded(listed.entry['key']::varchar) as type_key,
        listed.entry['value']['asset_class']::varchar as asset_class,
        listed.entry['value']['lgd']::double as lgd,
        listed.entry['value']['maturity_years']::double as maturity_years
    from unnest($facility_types) as listed (entry)
    order by type_key, listed.entry['key']
),

estimates as (
    select * from ecl
    where downturn_lgd is not null
),

rated as (
    select * from method_pds
    where not rates_borrowers
),

classed as (
    select
        loans.month,
        loans.entity_id,
        loans.facility_id,
        loans.facility_type,
        loans.ead,
        coalesce(loans.lgd, types.lgd, $lgd::double, estimates.downturn_lgd) as lgd,
        types.maturity_years,
        obligors.pd,
        obligors.grade as long_run_grade,
        case obligors.method
            when 'default' then 'in_default' when 'override' then 'override' else obligors.basis
        end as pd_basis,
        obligors.reason,
        coalesce(types.asset_class, if(customers.is_retail, 'other_retail', 'corporate')) as asset_class,
        coalesce(customers.is_financial, rated.is_financial, not methods.rates_borrowers, false) as is_financial,
        customers.is_large_financial,
        customers.turnover,
        $rules = 'basel3' as is_basel3
    from loan_exposures as loans
    left join types using (type_key)
    left join estimates using (month, entity_id, facility_id)
    left join long_run_pds as obligors using (month, entity_id)
    left join customers
        on loans.entity_id = customers.entity_id and loans.month between customers.holds_from and customers.holds_until
    left join methods on obligors.model_method = methods.method
    left join
        rated
        on loans.month = rated.month and loans.entity_id = rated.entity_id and obligors.model_method = rated.method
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
    long_run_grade,
    coalesce(lgd, if(is_basel3 and asset_class = 'corporate' and not is_financial, 0.40, 0.45)) as lgd,
    ead,
    coalesce(maturity_years, $maturity_years) as maturity_years,
    if(is_basel3 and is_financial, 50, least(turnover, 50)) as turnover,
    if(is_basel3 and is_large_financial, 1.25, 1)::double as multiplier,
    reason
from floored
