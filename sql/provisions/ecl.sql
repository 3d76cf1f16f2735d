-- One row per month and open facility: the model's provision, and the one to book after judgement.
with overlaid as (
    select
        month,
        entity_id,
        facility_id,
        sum(exact(amount))::double as amount
    from overlay_shares
    group by month, entity_id, facility_id
)

select
    loans.* exclude (reason, profile_id, last_model_pd, is_modelled, assessed_ecl, type_key),  -- noqa: AM04, RF02
    if(overlaid.amount is null, loans.assessed_ecl, greatest(loans.assessed_ecl + overlaid.amount, 0)) as ecl,
    case
        when loans.assessed_ecl is not null then null
        when loans.pd is null and loans.stage < 3 then concat_ws(': ', 'the customer has no PD', loans.reason)
        else 'the amount outstanding is not known'
    end as reason
from assessed_losses as loans
left join overlaid using (month, entity_id, facility_id)
