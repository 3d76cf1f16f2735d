-- One row per kind of customer, facility type, due date and day of receipt: the amounts matched in the month.
-- A row without a day has what fell due.
-- empty without: instalments
with amounts as (
    select * from matched_receipts
    union all by name
    select
        entity_id,
        facility_id,
        facility_type,
        due_date,
        amount_due as amount,
        0 as credited
    from instalments
    where days_late is not null and due_date >= $month
),

terms as (
    select * from listed_terms
    where $month between holds_from and holds_until
),

entities as (
    select
        entity_id,
        folded(kind) as kind
    from input.entity_versions
    where $month between holds_from and holds_until
),

by_spelling as (
    select
        entities.kind,
        amounts.facility_type,
        terms.facility_type as listed_type,
        amounts.due_date,
        amounts.paid_date,
        sum(amounts.amount::decimal(38, 6)) as amount,
        sum(amounts.credited::decimal(38, 6)) as credited
    from amounts
    left join terms using (entity_id, facility_id)
    left join entities using (entity_id)
    group by all
)

select
    $month as month,
    totals.kind,
    coalesce(type_names.facility_type, totals.facility_type) as facility_type,
    totals.due_date,
    totals.paid_date,
    sum(totals.amount) as amount,
    sum(totals.credited) as credited
from by_spelling as totals
left join type_names on folded(coalesce(totals.facility_type, totals.listed_type)) = type_names.folded_type
group by all
