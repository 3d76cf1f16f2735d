-- One row per balance in `this_tape` that is about a hundred times that in `last_tape`, or exceeds all others together.
-- A nearly empty card that is used again has not jumped.
with book as (
    select
        median(balance) as typical,
        sum(balance) as total,
        max(balance) as largest,
        count(*) as facilities
    from this_tape
    where balance > 0
),

small as (
    select * from last_tape
    where 80 * balance <= (select book.largest from book)
)

select
    this_tape.source_file,
    this_tape.source_line,
    format('{}: {:,.2f}', facility_id, this_tape.balance) || if(
        this_tape.balance >= 80 * last_tape.balance and last_tape.balance > 0,
        format(' after {:,.2f}', last_tape.balance),
        format(', and all others have {:,.2f}', book.total - this_tape.balance)
    ) as detail
from this_tape
cross join book
left join small as last_tape using (entity_id, facility_id)
where
    this_tape.balance >= 80 * last_tape.balance and last_tape.balance >= book.typical / 200
    and this_tape.balance > coalesce(2 * this_tape."limit", 0)
    or this_tape.balance > greatest(book.total / 2, 80 * book.typical) and book.facilities >= 3
