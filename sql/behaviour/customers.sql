-- One row per customer in scope, with the month from which it is scored and its past before the months in hand.
-- A customer starts with its history, or, if `entities` lists it, with the book. Without `kinds`, a listed one waits
-- for a customer of its own kind, if the book's first customers have kinds at all: so a bank gets no PD from a book of
-- credit cards.
with borrowers as (
    select
        entity_id,
        min(month) as first_month,
        arg_min(start_date, month) as start_date,
        max(month) as last_month,
        max(month) filter (month < $first_month) as active_month_before,
        max(month) filter (month < $first_month and days_past_due > 0) as late_month_before
    from customer_status
    where is_borrower and facilities > 0
    group by entity_id
),

listed as (
    select
        entity_id,
        min(holds_from) as listed_month,
        arg_min_null(kind, holds_from) as kind
    from input.entity_versions
    where $lower_kinds::varchar[] is null or list_contains($lower_kinds::varchar[], folded(kind))
    group by entity_id
),

everyone as (
    select
        entity_id,
        borrowers.* exclude (entity_id),
        listed.listed_month,
        folded(listed.kind) as kind
    from borrowers
    full join listed using (entity_id)
    where $lower_kinds::varchar[] is null or listed.listed_month is not null
),

starts as (
    select
        *,
        min(first_month) over () as book_month,
        min(first_month) over (partition by kind) as kind_month,
        min(first_month) filter (kind is not null) over () as any_kind_month
    from everyone
)

select
    entity_id,
    first_month,
    start_date,
    last_month,
    active_month_before,
    late_month_before,
    case
        when listed_month is null then first_month
        when $lower_kinds::varchar[] is null and first_month <= listed_month then first_month
        when book_month is null then null
        when $lower_kinds::varchar[] is null and kind is not null and any_kind_month = book_month
            then if(kind_month is null, null, greatest(kind_month, listed_month))
        else greatest(book_month, listed_month)
    end as from_month
from starts
where from_month is not null
