-- One row per month and obligor: its final PD, beside what it owes and its provision.
with provisions as (
    select
        month,
        entity_id,
        count(*) as loans,
        max(stage) as stage,
        sum(ecl) as ecl
    from main.ecl
    group by month, entity_id
),

months as (
    select
        month,
        max(status) as month_status
    from audit.months
    group by month
)

select
    obligors.month,
    obligors.entity_id,
    entities.name,
    obligors.pd,
    obligors.grade,
    obligors.method,
    obligors.in_default,
    obligors.pd_lower,
    obligors.pd_upper,
    obligors.reason,
    obligors.override_reason,
    earlier.pd as previous_pd,
    earlier.grade as previous_grade,
    entities.kind,
    entities.sector,
    entities.country,
    customers.days_past_due,
    customers.arrears,
    customers.balance,
    coalesce(provisions.loans, 0) as loans,
    provisions.stage,
    provisions.ecl,
    months.month_status
from main.obligor_pd as obligors
left join main.obligor_pd as earlier
    on obligors.entity_id = earlier.entity_id and obligors.month = (earlier.month + interval '1 month')::date
left join input.entity_versions as entities
    on obligors.entity_id = entities.entity_id and obligors.month between entities.holds_from and entities.holds_until
left join main.customer_status as customers
    on obligors.month = customers.month and obligors.entity_id = customers.entity_id
left join provisions on obligors.month = provisions.month and obligors.entity_id = provisions.entity_id
left join months on obligors.month = months.month
