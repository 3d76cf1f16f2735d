-- One row for the number of facilities, and one for their balance: from the book of a month ago to today's.
-- A facility that comes back, or whose exit is explained later, is taken off the line by which it left.
-- noqa: disable=RF01,RF02,RF03
with facilities as (
    select
        is_new,
        is_presumed and (is_new or opening.is_open) as is_presumed,
        opening.closed_as as left_as,
        outcome,
        (coalesce(opening.balance, 0) * rate)::decimal(38, 6) as before,
        (coalesce(balance, 0) * rate)::decimal(38, 6) as after,
        (coalesce(written_off, 0) * rate)::decimal(38, 6) as written_off,
        if(opening.is_open and rate != opening.rate, opening.balance * (rate - opening.rate), 0) as exchange_effect
    from facility_outcomes
),

changes as (
    select
        *,
        if(outcome is null or outcome = 'unexplained', after, 0) + written_off - before as change
    from facilities
),

flows as (
    select
        'facilities' as measure,
        count(*) filter (is_new) as new,
        0 as drawn,
        count(*) filter (outcome in ('repaid', 'closed', 'lapsed'))
        - count(*) filter (left_as in ('repaid', 'closed', 'lapsed')) as repaid,
        count(*) filter (is_presumed) as presumed_repaid,
        count(*) filter (outcome = 'written_off') - count(*) filter (left_as = 'written_off') as written_off,
        count(*) filter (outcome = 'unexplained') - count(*) filter (left_as = 'unexplained') as unexplained,
        0 as exchange_effect,
        count(*) filter (outcome is null) as closing
    from facilities
    union all
    select
        'balance' as measure,
        sum(if(is_new, greatest(change, 0), 0)) as new,
        sum(if(is_new, 0, greatest(change, 0))) as drawn,
        sum(greatest(-change, 0) - if(left_as != 'unexplained', before, 0)) as repaid,
        sum(if(is_presumed, before, 0)) as presumed_repaid,
        sum(written_off) as written_off,
        sum(if(outcome = 'unexplained', after, 0) - if(left_as = 'unexplained', before, 0)) as unexplained,
        round(sum(exchange_effect), 6)::decimal(38, 6) as exchange_effect,
        sum(if(outcome is null, after, 0)) as closing
    from changes
)

select
    $month as month,
    measure,
    coalesce(last_month.closing, 0) as opening,
    coalesce(flows.new, 0) as new,
    coalesce(flows.drawn, 0) as drawn,
    coalesce(flows.repaid, 0) as repaid,
    coalesce(flows.presumed_repaid, 0) as presumed_repaid,
    coalesce(flows.written_off, 0) as written_off,
    coalesce(flows.unexplained, 0) as unexplained,
    coalesce(flows.exchange_effect, 0) as exchange_effect,
    coalesce(flows.closing, 0) as closing
from flows
left join previous.book_movements as last_month using (measure)
