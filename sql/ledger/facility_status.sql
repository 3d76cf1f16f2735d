-- One row per month and facility that is open at its end.
-- materialized: view
select
    month,
    loans.entity_id,
    loans.facility_id,
    loans.days_past_due,
    loans.arrears * loans.rate as arrears,
    loans.balance * loans.rate as balance,
    default_spells.default_date is not null as in_default,
    loans.facility_type,
    loans.funded,
    loans.start_date,
    terms.maturity_date,
    loans."limit" * loans.rate as "limit",
    terms.interest_rate,
    terms.lgd,
    loans.restructured_date,
    loans.status_date,
    forbearances.forborne_until
from facility_months as loans
left join default_spells using (month, entity_id)
left join forbearances using (month, entity_id, facility_id)
left join listed_terms as terms
    on
        loans.entity_id = terms.entity_id
        and loans.facility_id = terms.facility_id
        and loans.month between terms.holds_from and terms.holds_until
where loans.is_open
