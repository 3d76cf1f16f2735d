-- One row per month since the book began, set of rules and rank.
select
    months.month,
    rank_meanings.*  -- noqa: AM04
from months
cross join rank_meanings
where months.month >= (select book_start.month from book_start)
