-- One row per month and listed entity that is scored though it has not borrowed yet.
-- Without `kinds`, it waits for a borrower of its own kind, if the book's first customers have kinds at all. So a bank
-- gets no PD from a book of credit cards.
with firsts as (
    select
        entity_id,
        first_month
    from borrowers
    where month = date_trunc('month', $last_day)::date
),

-- The months in which each kind has had a borrower.
kinds as (
    select distinct
        listed_customers.kind,
        greatest(firsts.first_month, listed_customers.holds_from) as from_month,
        listed_customers.holds_until,
        firsts.first_month = (select book_start.month from book_start) as began_the_book
    from listed_customers
    inner join firsts using (entity_id)
    where listed_customers.kind is not null
),

waiting as (
    select
        months.month,
        listed_customers.entity_id,
        listed_customers.kind
    from listed_customers
    left join firsts using (entity_id)
    inner join months on months.month between listed_customers.holds_from and listed_customers.holds_until
    where
        coalesce(firsts.first_month > greatest(listed_customers.holds_from, $first_month), true)
        and coalesce(firsts.first_month > months.month, true)
        and months.month >= (select book_start.month from book_start)
)

select
    waiting.month,
    waiting.entity_id
from waiting
where
    $lower_kinds::varchar[] is not null or waiting.kind is null
    or exists (
        select 1 from kinds
        where kinds.kind = waiting.kind and waiting.month between kinds.from_month and kinds.holds_until
    )
    or not exists (
        select 1 from kinds
        where kinds.began_the_book and waiting.month between kinds.from_month and kinds.holds_until
    )
