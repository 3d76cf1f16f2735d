-- A customer starts with its history, or, if `entities` lists it, with the book. Without `kinds`, a listed one waits
-- for a customer of its own kind, if the book's first customers have kinds at all: so a bank gets no PD from a book of
-- credit cards.
with known as (
    select
        entity_id,
        customer,
        min(first_month) as first_month,
        max(last_month) as last_month
    from variants
    group by entity_id, customer
),

everyone as (
    select
        coalesce(known.entity_id, entities.entity_id) as entity_id,
        coalesce(known.customer, -row_number() over ())::integer as customer,
        known.first_month,
        known.last_month,
        entities.entity_id is not null as is_listed,
        lower(entities.kind) as kind,
        lower(trim(entities.sector)) as sector
    from known
    full join input.entities as entities on known.entity_id = entities.entity_id
    where $kinds::varchar[] is null or list_contains($kinds::varchar[], lower(entities.kind))
),

starts as (
    select
        *,
        min(first_month) over () as book_month,
        min(first_month) over (partition by kind) as kind_month,
        min(case when kind is not null then first_month end) over () as any_kind_month
    from everyone
)

select
    entity_id,
    customer,
    sector,
    last_month,
    case
        when not is_listed then first_month
        when $kinds::varchar[] is null and kind is not null and any_kind_month = book_month then kind_month
        else book_month
    end as from_month
from starts
where from_month is not null
order by customer
