-- One row per month and facility. A turnover of 50 million euros or more changes nothing, so an unknown one counts as 50.
-- materialized: view
select
    credit_updates.month,
    credit_updates.entity_id,
    credit_updates.facility_id,
    credit_updates.facility_type,
    coalesce(
        facility_terms.asset_class,
        if(list_contains(list_transform($retail_kinds::varchar[], lambda retail: lower(retail)), lower(customers.kind)), 'other_retail', 'corporate')
    ) as asset_class,
    if(pd_summary.in_default, 1, coalesce(pd_summary.calibrated_pd, customer_scores.pd_one_year)) as pd,
    case
        when pd_summary.in_default then 'in_default'
        when pd_summary.calibrated_pd is not null then pd_summary.basis
        when customer_scores.pd_one_year is not null then 'credit_events'
    end as pd_basis,
    coalesce(facility_terms.lgd, $lgd) as lgd,
    credit_updates.amount_outstanding * if(credit_updates.funded is false, $conversion_factor, 1) as ead,
    coalesce(facility_terms.maturity_years, $maturity_years) as maturity_years,
    least(coalesce(customers.turnover, 50), 50) as turnover,
    customer_scores.reason
from credit_updates
left join customer_scores
    on credit_updates.entity_id = customer_scores.entity_id and credit_updates.month = customer_scores.month
left join pd_summary
    on
        credit_updates.entity_id = pd_summary.entity_id
        and credit_updates.month = pd_summary.month
        and pd_summary.method = 'behaviour'
left join customers on credit_updates.entity_id = customers.entity_id
left join facility_terms on credit_updates.facility_type = facility_terms.facility_type
where credit_updates.level = 'facility'
