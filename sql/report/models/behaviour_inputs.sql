-- One row per month among $months, customer and input of the behavioural PD. An attribute may be a category.
with customers as (
    select
        scores.month,
        scores.entity_id,
        scores.days_past_due::double as days_past_due,
        scores.worst_days_late_3m::double as worst_days_late_3m,
        scores.worst_days_late_6m::double as worst_days_late_6m,
        scores.worst_days_late_12m::double as worst_days_late_12m,
        scores.late_months_12m::double as late_months_12m,
        scores.months_on_book::double as months_on_book,
        scores.limit_used,
        scores.score,
        profiles.loan_to_value,
        profiles.interest_rate,
        profiles.attributes
    from customer_scores as scores
    left join risk_profiles as profiles on scores.month = profiles.month and scores.profile_id = profiles.profile_id
    where list_contains($months, scores.month)
),

attributes as (
    select
        month,
        entity_id,
        unnest(json_keys(attributes)) as input,
        unnest(json_extract_string(attributes, '$.*')) as given
    from customers
)

select
    month,
    entity_id,
    input,
    value,
    null::varchar as category
from customers
unpivot (
    value for input in (
        days_past_due, worst_days_late_3m, worst_days_late_6m, worst_days_late_12m, late_months_12m, months_on_book,
        limit_used, score, loan_to_value, interest_rate
    )
)
union all
select
    month,
    entity_id,
    input,
    try_cast(given as double) as value,
    if(try_cast(given as double) is null, given, null) as category
from attributes
