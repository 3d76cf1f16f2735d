-- One row per month and facility that is open at its end.
-- materialized: view
select
    month,
    entity_id,
    facility_id,
    facility_months.days_past_due,
    facility_months.arrears,
    facility_months.balance,
    default_spells.default_date is not null as in_default,
    facility_months.facility_type,
    facility_months.funded,
    facility_months.start_date,
    terms.maturity_date,
    facility_months."limit",
    terms.interest_rate,
    terms.lgd,
    facility_months.restructured_date,
    last_day(month) as status_date,
    null::date as forborne_until
from facility_months
left join default_spells using (month, entity_id)
left join input.facilities as terms using (entity_id, facility_id)
where facility_months.is_open
