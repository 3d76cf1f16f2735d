-- One row per loan whose instalments are all known from its start, with its first terms.
-- That is a loan for which no feed had reported a balance when its first instalment fell due.
with unreported as (
    select
        entity_id,
        facility_id
    from input.first_rows
    group by entity_id, facility_id
    having last_day(min(first_due)) < coalesce(min(first_balance), date '9999-12-31')
)

select
    entity_id,
    facility_id,
    greatest(terms.start_date, terms.holds_from) as known_date,
    terms.start_date,
    terms.maturity_date,
    terms.amount,
    terms.interest_rate
from input.facility_versions as terms
semi join unreported using (entity_id, facility_id)
where terms.start_date is not null
qualify row_number() over (partition by entity_id, facility_id order by terms.holds_from) = 1
