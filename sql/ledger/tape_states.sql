-- One row per row of `facility_facts`, with what its tape says. That holds until the feed's next tape.
-- materialized: view
-- noqa: disable=RF01,RF02,RF03
with tapes as (
    select coalesce(list(distinct feed), []) as feeds
    from tape_rows
    where as_of_date between $month and $month_end
)

select
    facility_facts.*,  -- noqa: AM04
    coalesce(news.feed, opening.tape_feed) as tape_feed,
    coalesce(
        news.is_in_latest, opening.tape_date is not null and not list_contains(tapes.feeds, opening.tape_feed), false
    ) as is_on_tape,
    if(is_on_tape, coalesce(news.as_of_date, opening.tape_date), null) as tape_date,
    if(is_on_tape, coalesce(news.days_past_due, opening.tape_days), null) as tape_days,
    if(news.feed is null and is_on_tape, opening.tape_arrears, news.arrears) as tape_arrears,
    if(news.feed is null, opening.tape_event, news.latest_event) as tape_event
from facility_facts
cross join tapes
